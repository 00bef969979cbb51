// A histogram of distances whose bins can be changed, and whose truncation can be dragged.

import { button, el, fill, labelled } from "../dom.js";
import { counted, fixed } from "../format.js";
import { axis, roundStep, tidy } from "../plot.js";

const [FEWEST_BINS, MOST_BINS] = [3, 120];
const KEYS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1, PageDown: -10, PageUp: 10 };

export class Histogram {
  /** `change(settings)` is asked to set some of the detection's settings; `splitter` is the field that splits it. */
  constructor(change, splitter) {
    this.change = change;
    this.width = el("input", { type: "range", min: 0, oninput: () => this.#chooseWidth() });
    this.zoom = el("input", { type: "checkbox", onchange: () => this.#draw() });
    this.widthField = labelled("Width of the bins", this.width, " ");
    this.binned = button("Analyse in these bins", () => this.#toggleBins(), ".small");
    this.handles = { left_truncation: this.#handle("left_truncation"), truncation: this.#handle("truncation") };
    [this.panels, this.scale, this.status] = [el("div"), el("div"), el("p.help", { role: "status" })];
    this.shades = [el("div.shade"), el("div.shade")];
    this.plot = el("div.plot", {}, this.panels, this.shades, Object.values(this.handles));
    const zoom = labelled("Zoom in on what is kept", this.zoom);
    const controls = el("div.controls", {}, splitter, this.widthField, zoom, this.binned);
    this.element = el("figure.distances", {}, el("div", {}, this.plot, this.scale, this.status), controls);
  }

  /** `data` is the service's document of distances. `own(label)` gives a group's own settings, if it has any. */
  show(data, settings, own) {
    Object.assign(this, { data, settings, own });
    this.all = data.groups.flatMap(pairs).sort(([a], [b]) => a - b);
    this.#draw();
  }

  /** The limits that the analysis is bound to: the user's bins, or the bands that were recorded. */
  get #limits() {
    return this.settings.cutpoints?.length > 1 ? this.settings.cutpoints : this.data.bands;
  }

  /** The left and right truncation that these settings mean. */
  #reach(settings, sorted = this.all, usual = this.data.default_cutpoints) {
    const { truncation, truncation_percent: percent, left_truncation: left = 0, cutpoints } = settings;
    if (usual && leavesReach(settings)) return [left || usual[0], usual.at(-1)];
    let right = truncation ?? cutpoints?.at(-1) ?? this.data.bands?.at(-1) ?? sorted.at(-1)[0];
    if (percent && !truncation) {
      let beyond = (total(sorted) * percent) / 100;
      right = sorted.findLast(([, count]) => (beyond -= count) < 0)[0];
    }
    const blind = leavesReach({ ...settings, truncation: null }) ? this.data.default_left_truncation : 0;
    return [Math.max(left || blind, cutpoints?.[0] ?? 0), right];
  }

  #draw() {
    const { data, settings, all } = this;
    const [left, right] = this.#reach(settings);
    const farthest = Math.max(all.at(-1)[0], this.#limits?.at(-1) ?? 0, right) || 1;
    if (!this.dragging) this.#layBins(this.zoom.checked ? Math.min(farthest, right * 1.25) : farthest);
    const share = (value) => `${(100 * Math.min(value, this.end)) / this.end}%`;
    let kept = 0;
    const panels = data.groups.map((group) => {
      const own = this.own(group.label);
      const [from, to] = own ? this.#reach(own, pairs(group), group.default_cutpoints ?? null) : [left, right];
      kept += total(pairs(group).filter(([distance]) => distance >= from && distance <= to));
      const mark = own && el("div.own", { style: `left: ${share(to)}` }, `its own: ${to}`);
      return el("div.group", {}, this.#bars(group), mark);
    });
    fill(this.panels, panels).classList.toggle("several", panels.length > 1);
    fill(this.scale, axis(0, this.end, 8), el("figcaption", {}, `Distance (${data.unit})`));
    this.shades[0].style.cssText = `left: 0; width: ${share(left)}`;
    this.shades[1].style.cssText = `left: ${share(right)}; right: 0`;
    for (const [at, handle] of Object.values(this.handles).entries()) {
      const value = at ? right : left;
      Object.assign(handle, { ariaValueNow: value, ariaValueMax: this.end, ariaValueText: `${value} ${data.unit}` });
      handle.style.left = share(value);
      handle.firstChild.textContent = Number(value.toPrecision(4));
    }
    this.binned.textContent = settings.cutpoints ? "Analyse without these bins" : "Analyse in these bins";
    this.binned.hidden = Boolean(data.bands) && !settings.cutpoints;
    this.widthField.hidden = Boolean(this.#limits);
    const [n, about] = [total(all), settings.truncation_percent ? "About " : ""];
    const lost = fixed(100 - (100 * kept) / n, 1);
    const usual = data.default_cutpoints && leavesReach(settings) ? " The limits are the default for cameras." : "";
    this.status.textContent =
      kept < n
        ? `${about}${fixed(kept, 0)} of ${counted(n, "sighting")} are kept, and ${lost}% are left out.${usual}`
        : `${counted(n, "sighting")}, none beyond the handles. Drag the right one to leave out the farthest.`;
  }

  /** Bins of a round width up to `reach`: the width that was chosen, or else about √n of them. */
  #layBins(reach) {
    this.widths = [];
    for (let power = 10 ** Math.floor(Math.log10(reach / MOST_BINS)); power < reach; power *= 10)
      this.widths.push(...[1, 1.5, 2, 2.5, 3, 4, 5, 7.5].map((factor) => tidy(factor * power)));
    this.widths = this.widths.filter((width) => width >= reach / MOST_BINS && width <= reach / FEWEST_BINS);
    const wanted = this.wanted ?? roundStep(reach / Math.min(2 * Math.sqrt(total(this.all)) + 3, 50));
    const width = this.widths.findLast((one) => one <= wanted) ?? this.widths[0];
    Object.assign(this.width, { max: this.widths.length - 1, value: this.widths.indexOf(width) });
    this.widthField.lastChild.textContent = this.width.ariaValueText = `${width} ${this.data.unit}`;
    const equal = Array.from({ length: Math.ceil(tidy(reach / width)) + 1 }, (_, at) => tidy(at * width));
    const given = this.#limits?.filter((limit) => limit < reach);
    this.edges = given ? [...new Set([0, ...given, reach])].sort((a, b) => a - b) : equal;
    this.end = this.edges.at(-1);
  }

  /** Bars whose areas are the counts. A bin holds its upper limit, as in the analysis. */
  #bars(group) {
    const { edges, end } = this;
    const counts = edges.slice(1).fill(0);
    let bin = 0;
    for (const [distance, count] of pairs(group)) {
      while (distance > edges[bin + 1]) bin++;
      if (bin < counts.length) counts[bin] += count;
    }
    const widths = counts.map((_, at) => edges[at + 1] - edges[at]);
    const tallest = Math.max(...counts.map((count, at) => count / widths[at])) || 1;
    const texts = counts.map((count, at) => `${edges[at]} to ${edges[at + 1]}: ${counted(count, "sighting")}`);
    const bars = counts.map((count, at) => {
      const style = `width: ${(100 * widths[at]) / end}%; height: ${(100 * count) / widths[at] / tallest}%`;
      return el("div", { style, title: texts[at] }, counts.length <= 40 && el("span", {}, count || ""));
    });
    const title = `${group.label}: ${counted(total(pairs(group)), "sighting")}`;
    return [
      this.data.groups.length > 1 && el("p", {}, title),
      el("div.bars", { role: "img", "aria-label": `Histogram of distances. ${title}. ${texts.join("; ")}.` }, bars),
    ];
  }

  #chooseWidth() {
    this.wanted = this.widths[this.width.value];
    this.#draw();
  }

  #toggleBins() {
    if (this.settings.cutpoints) return this.change({ cutpoints: "" });
    const [left, right] = this.#reach(this.settings);
    const inner = this.edges.filter((edge) => edge > left && edge < right);
    return this.change({ cutpoints: [left, ...inner, right].join(" "), truncation_percent: "" });
  }

  #handle(name) {
    const label = name === "truncation" ? "Farthest distance kept" : "Nearest distance kept";
    const attributes = { role: "slider", tabindex: 0, "aria-label": label, "aria-valuemin": 0 };
    const handle = el("div.handle", attributes, el("span"));
    handle.addEventListener("pointerdown", (event) => {
      handle.setPointerCapture(event.pointerId);
      this.dragging = true;
    });
    handle.addEventListener("pointermove", ({ clientX }) => {
      if (!this.dragging) return;
      const { left, width } = this.plot.getBoundingClientRect();
      const stops = this.#stops(name);
      this.#move(name, stops[nearest(stops, ((clientX - left) / width) * this.end)]);
    });
    handle.addEventListener("lostpointercapture", () => {
      this.dragging = false;
      this.#draw();
    });
    handle.addEventListener("keydown", (event) => {
      if (!(event.key in KEYS)) return;
      event.preventDefault();
      const stops = this.#stops(name);
      const [now, steps] = [Number(handle.ariaValueNow), KEYS[event.key]];
      const ahead = steps > 0 ? stops.filter((stop) => stop > now) : stops.filter((stop) => stop < now).reverse();
      this.#move(name, ahead.slice(0, Math.abs(steps)).at(-1));
    });
    return handle;
  }

  /** Where a handle may stand: on its own side of the other, at a limit of the bins if those are binding. */
  #stops(name) {
    const [step, [left, right]] = [roundStep(this.end / 100), this.#reach(this.settings)];
    const stops = this.#limits ?? Array.from({ length: tidy(this.end / step) + 1 }, (_, at) => tidy(at * step));
    return stops.filter((stop) => (name === "truncation" ? stop > left : stop < right));
  }

  #move(name, value) {
    if (value === undefined) return;
    this.change(name === "truncation" ? { truncation: value, truncation_percent: "" } : { left_truncation: value });
  }
}

/** Whether the settings of a detection leave it to the service how far the distances reach. */
export const leavesReach = (settings) =>
  !["truncation", "truncation_percent", "cutpoints", "observers"].some((name) => settings[name]);

const pairs = ({ distances, counts }) => distances.map((distance, at) => [distance, counts[at]]);
const total = (some) => some.reduce((sum, [, count]) => sum + count, 0);

function nearest(values, wanted) {
  const gaps = values.map((value) => Math.abs(value - wanted));
  return gaps.indexOf(Math.min(...gaps));
}
