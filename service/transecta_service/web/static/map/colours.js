// Colours for a column's values, and the legend that explains them. They match the service's own figures.

import { el } from "../dom.js";
import { valueText } from "../format.js";

const MISSING = "#d5dadc";
const LEVELS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999"];
const VIRIDIS = [
  [68, 1, 84],
  [72, 24, 106],
  [71, 45, 123],
  [66, 64, 134],
  [59, 82, 139],
  [51, 99, 141],
  [44, 114, 142],
  [38, 130, 142],
  [33, 145, 140],
  [31, 160, 136],
  [40, 174, 128],
  [63, 188, 115],
  [94, 201, 98],
  [132, 212, 75],
  [173, 220, 48],
  [216, 226, 25],
  [253, 231, 37],
];
const STEPS = 64;
const FALL_TO_RISE = ["#b2182b", "#e0765f", "#f9c8ae", "#f0f0f0", "#bcdaea", "#62a7cd", "#2166ac"];
/**
 * Columns that are shown in classes. They have these senses only `beside` another column: a kriged residual, say, has
 * a unit. With `bySpread`, the limits are in units of the values' root mean square.
 */
const CLASSES = new Map(
  Object.entries({
    cv: {
      beside: "se",
      limits: [0.15, 0.3, 0.5, 1, 2, 5],
      colours: ["#fde5e2", "#fcc7c3", "#fa9bb4", "#f25d9f", "#cd238f", "#96017b", "#5b006f"],
    },
    residual: {
      beside: "count",
      bySpread: true,
      limits: [-2, -1, -0.25, 0.25, 1, 2],
      colours: ["#3b4cc0", "#6f92f3", "#aac7fd", "#dddcdc", "#f7b89c", "#e7745b", "#b40426"],
    },
    ratio: { beside: "chance_of_decline", limits: [0.25, 0.5, 0.8, 1.25, 2, 4], colours: FALL_TO_RISE },
    difference: {
      beside: "chance_of_decline",
      bySpread: true,
      limits: [-2, -1, -0.25, 0.25, 1, 2],
      colours: FALL_TO_RISE,
    },
    chance_of_decline: {
      beside: "ratio",
      limits: [0.025, 0.1, 0.25, 0.75, 0.9, 0.975],
      colours: FALL_TO_RISE.toReversed(),
    },
  }),
);

/** The classes in which a column of a source with these `fields` is shown, if any. */
export const classesOf = (name, fields) => (fields.has(CLASSES.get(name)?.beside) ? CLASSES.get(name) : undefined);

const RAMP = Array.from({ length: STEPS }, (_, step) => {
  const position = (step / (STEPS - 1)) * (VIRIDIS.length - 1);
  const at = Math.min(Math.floor(position), VIRIDIS.length - 2);
  const mixed = VIRIDIS[at].map((low, channel) => Math.round(low + (position - at) * (VIRIDIS[at + 1][channel] - low)));
  return `rgb(${mixed.join(" ")})`;
});

/** {colour(value), legend} for these values: a scale or `classes` for numbers, and one colour each for anything else. */
export function colouring(values, logarithmic, classes) {
  const known = values.filter((value) => value != null);
  const numbers = () => (classes ? inClasses(known, classes) : continuous(known, logarithmic));
  const scale = typeof known[0] === "number" ? numbers() : byLevel(known);
  return {
    colour: (value) => (value == null ? MISSING : scale.colour(value)),
    legend: el("div.legend", {}, scale.legend, known.length < values.length && swatch(MISSING, "no value")),
  };
}

export function swatch(colour, text, shape = "square") {
  return el("span.swatch", {}, el(`i.${shape}`, { style: `--colour: ${colour}` }), text);
}

function continuous(values, logarithmic) {
  const sorted = Float64Array.from(values).sort();
  const [least, most] = [sorted[0], sorted.at(-1)];
  const log = logarithmic && most > 0;
  let [low, high] = [least, most];
  if (log)
    low = Math.max(
      sorted.find((value) => value > 0),
      most * 1e-4,
    );
  else {
    // A few extreme cells would otherwise leave all the rest in one colour.
    const usual = sorted[Math.floor(0.99 * (sorted.length - 1))];
    if (sorted.length > 200 && usual > least && 3 * (usual - least) < most - least) high = usual;
  }
  const stretch = log ? Math.log : (value) => value;
  const share = (value) =>
    (stretch(Math.min(Math.max(value, low), high)) - stretch(low)) / (stretch(high) - stretch(low));
  const colour = (value) => RAMP[Math.round((high > low ? share(value) : 0.5) * (STEPS - 1))];
  if (!(high > low)) return { colour, legend: swatch(colour(low), valueText(low)) };
  const ticks = [
    `${low > least ? "≤ " : ""}${valueText(low)}`,
    valueText(log ? Math.sqrt(low * high) : (low + high) / 2),
    `${high < most ? "≥ " : ""}${valueText(high)}`,
  ];
  const bar = el("div.bar", { style: `background: linear-gradient(to right, ${RAMP.join(",")})` });
  return {
    colour,
    legend: el(
      "div.ramp",
      {},
      bar,
      el(
        "div.ends",
        {},
        ticks.map((tick) => el("span", {}, tick)),
      ),
    ),
  };
}

function inClasses(values, { limits: given, colours, bySpread }) {
  const spread = Math.sqrt(values.reduce((sum, value) => sum + value ** 2, 0) / values.length);
  const unit = (bySpread && Number(spread.toPrecision(1))) || 1;
  const limits = given.map((limit) => Number((limit * unit).toPrecision(6)));
  const text = limits.map((limit) => String(limit).replace("-", "−"));
  const name = (at) => (!at ? `under ${text[0]}` : text[at] ? `${text[at - 1]} to ${text[at]}` : `${text.at(-1)} or more`);
  return {
    colour: (value) => colours[limits.filter((limit) => value >= limit).length],
    legend: colours.map((colour, at) => swatch(colour, name(at))),
  };
}

function byLevel(values) {
  const levels = [...new Set(values)].sort();
  const colours = new Map(levels.map((level, at) => [level, LEVELS[at % LEVELS.length]]));
  const legend = levels.slice(0, LEVELS.length).map((level) => swatch(colours.get(level), valueText(level)));
  const more = levels.length - LEVELS.length;
  return {
    colour: (value) => colours.get(value),
    legend: [legend, more > 0 && `and ${more} more, repeating the colours`],
  };
}
