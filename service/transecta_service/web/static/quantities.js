// Units that suit the size of a quantity, as in the report: a sea is not measured in square metres.

/** For a unit: from which size on another is used, that other unit, and how many of the first it holds. */
const LARGER = new Map([
  ["m2", [[1e6, "km2", 1e6], [1e5, "ha", 1e4]]],
  ["m", [[2e4, "km", 1e3]]],
  ["ft", [[1e5, "mi", 5280]]],
]);
/** The same for a rate or a density, which changes its unit below a size. */
const PER_LARGER = new Map([
  ["m2", [[1e-4, "km2", 1e6], [1e-2, "ha", 1e4]]],
  ["m", [[0.1, "km", 1e3]]],
  ["ft", [[0.01, "mi", 5280]]],
]);
const SCALED = ["estimate", "se", "lower", "upper"];

/** The unit for quantities of up to this size, and what to multiply them by. */
export function readableUnit(unit, size) {
  const larger = LARGER.get(unit)?.find(([least]) => size >= least);
  if (larger) return [larger[1], 1 / larger[2]];
  const [, start, per] = /^(.*\bper )(\w+)$/.exec(unit ?? "") ?? [];
  const sparser = PER_LARGER.get(per)?.find(([most]) => size > 0 && size < most);
  return sparser ? [start + sparser[1], sparser[2]] : [unit, 1];
}

/** A table with its quantities in units that suit them. An estimate, its error and its interval change alike. */
export function inReadableUnits(data) {
  const [rows, units] = [data.rows.map((row) => ({ ...row })), { ...data.units }];
  const convert = (some, names, unit) => {
    const size = some.reduce((most, row) => Math.max(most, Math.abs(row[names[0]])), 0);
    const [other, factor] = readableUnit(unit, size);
    for (const row of some) for (const name of names) if (typeof row[name] === "number") row[name] *= factor;
    return other;
  };
  const quantity = (name) => (units[name].includes("per ") ? "" : name.replace(/(^|_)(estimate|se|lower|upper)$/, ""));
  const measured = Object.keys(units).filter((name) => data.columns.includes(name) && name !== "x" && name !== "y");
  for (const names of groups(measured, (name) => [units[name], quantity(name)])) {
    const other = convert(rows, names, units[names[0]]);
    for (const name of names) units[name] = other;
  }
  if (["quantity", "unit", ...SCALED].every((name) => data.columns.includes(name)))
    for (const some of groups(rows, (row) => [row.quantity, row.unit])) {
      const other = convert(some, SCALED, some[0].unit);
      for (const row of some) row.unit = other;
    }
  return { ...data, rows, units };
}

function groups(items, keyOf) {
  const found = new Map();
  for (const item of items) {
    const key = JSON.stringify(keyOf(item));
    if (!found.has(key)) found.set(key, []);
    found.get(key).push(item);
  }
  return [...found.values()];
}
