// Small plots that the page draws itself.

import { el } from "./dom.js";
import { fixed, places } from "./format.js";

/** Without the binary noise of sums such as 0.1 + 0.2. */
export const tidy = (value) => Number(value.toPrecision(12));

/** The smallest of 1, 2, 5, 10, 20 and so on that is at least `least`. */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return tidy(power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.9999));
}

/** At most `most` steps of round values from `start` to `end`, each as [its share of the way, its text]. */
export function ticks(start, end, most) {
  const [span, found] = [end - start, []];
  const step = roundStep(span / most);
  for (let at = Math.ceil(start / step); at * step <= start + span * 1.0001; at++)
    found.push([(at * step - start) / span, fixed(at * step, places(step, 1))]);
  return found;
}

export function axis(start, end, most = 7) {
  return el(
    "div.axis",
    {},
    ticks(start, end, most).map(([share, text]) => el("span", { style: `left: ${100 * share}%` }, text)),
  );
}

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat());
  return element;
}

/** A curve over bars, whose x are their edges. `top` is the upper end of the vertical axis. */
export function curvePlot({ bars, line, x_label, y_label }, top, label) {
  const [left, right, above, below] = [46, 312, 8, 158];
  const end = bars.x.at(-1);
  const x = (value) => left + ((right - left) * value) / end;
  const y = (value) => below - ((below - above) * value) / top;
  const text = (content, attributes) => shape("text", { "text-anchor": "middle", ...attributes }, content);
  const points = line.x.flatMap((at, index) => (line.y[index] == null ? [] : `${x(at)},${y(line.y[index])}`));
  return shape(
    "svg",
    { class: "curve", viewBox: "0 0 324 194", role: "img", "aria-label": label },
    bars.y.map((height, at) => {
      const [from, to] = [x(bars.x[at]), x(bars.x[at + 1])];
      return shape("rect", { x: from, y: y(height), width: to - from, height: below - y(height) });
    }),
    shape("path", { d: `M${left} ${above}V${below}H${right}` }),
    shape("polyline", { points: points.join(" ") }),
    ticks(0, end, 6).map(([share, name]) => text(name, { x: x(share * end), y: below + 14 })),
    ticks(0, top, 5).map(([share, name]) => text(name, { x: left - 4, y: y(share * top) + 4, "text-anchor": "end" })),
    text(x_label, { x: (left + right) / 2, y: below + 31 }),
    text(y_label, { transform: `translate(10 ${(above + below) / 2}) rotate(-90)` }),
  );
}
