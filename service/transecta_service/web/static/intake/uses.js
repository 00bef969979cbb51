// @ts-check
// What each dropped file is most likely for.

/** @typedef {import("./file.js").DroppedFile} DroppedFile */

/**
 * For each use of a file: its form field, and the options that its own controls set.
 * @type {Record<string, {field: string, columns: string, sheet: string}>}
 */
export const PLACES = {
  observations: { field: "observations", columns: "columns", sheet: "sheet" },
  transects: { field: "transects", columns: "transect_columns", sheet: "transect_sheet" },
  region: { field: "region", columns: "region_columns", sheet: "region_sheet" },
  triggers: { field: "triggers", columns: "trigger_columns", sheet: "trigger_sheet" },
  signs: { field: "signs", columns: "sign_columns", sheet: "sign_sheet" },
  trials: { field: "trials", columns: "trial_columns", sheet: "trial_sheet" },
  layer: { field: "file", columns: "columns", sheet: "sheet" },
};
/** @type {Record<string, string>} */
const HELD = { deployments: "transects", triggers: "triggers", signs: "signs" };
const OF_COUNTS = ["counts", "plots", "trials"];
const WKT = /^\s*(MULTI)?(POINT|LINESTRING|POLYGON)\b[ZM ]*\(/i;
const DISTANCE_ROLES = ["distance", "band", "band_lower", "radial_distance", "slant_distance"];
const SURVEY_ROLES = ["effort", "size", "object", "observer", ...DISTANCE_ROLES.slice(1)];

/**
 * For the files whose use has not been chosen. Of two that could be transects or the region, one with labels is.
 * @param {DroppedFile[]} files
 * @param {boolean} onPlots Whether the user has said that the survey is of plots.
 */
export function likelyUses(files, onPlots) {
  const all = files.map(traits);
  const open = all.filter(({ dropped }) => !dropped.chosen.useChosen);
  const taken = new Set(files.filter(({ chosen }) => chosen.useChosen).map(({ use }) => use));
  const doubtful = open.filter((one) => one.hasDistances);
  const sure = taken.has("observations") || doubtful.some((one) => !one.isOfSamples);
  const sightings = sure || (doubtful.length > 0 && all.some((one) => one.couldBeTransects));
  const ofCounts =
    all.some(({ holds }) => holds === "counts") && !all.some((one) => one.hasDistances && !one.isOfSamples);
  if (onPlots || ofCounts) return usesOfCounts(open, taken);
  // Of several tables in which nothing is recognised, only one can be the sightings.
  const tables = sightings ? [] : open.filter((one) => one.kind === "table" && !one.isOfSamples);
  const main =
    tables.length > 1 && tables.toSorted((a, b) => +b.namesTransects - +a.namesTransects || b.rowCount - a.rowCount)[0];
  const labelledFirst = open.toSorted((a, b) => Number(b.hasLabels) - Number(a.hasLabels));
  return labelledFirst.map((one) => {
    const use =
      one === main ? "observations" : likelyUse(one, sightings || Boolean(main), !sure && one === doubtful[0]);
    const spare = taken.has(use) && use !== "observations";
    taken.add(use);
    return { dropped: one.dropped, use: spare ? "layer" : use };
  });
}

/**
 * If no file shows that it holds the counts, it is the one with the most rows that is no list of plots.
 * @param {ReturnType<typeof traits>[]} open
 * @param {Set<string>} taken
 */
function usesOfCounts(open, taken) {
  const rank = (/** @type {typeof open[0]} */ { holds, kind }) =>
    holds === "counts" ? 0 : kind === "raster" || holds === "trials" ? 3 : holds || kind !== "table" ? 2 : 1;
  return open
    .toSorted((a, b) => rank(a) - rank(b) || b.rowCount - a.rowCount)
    .map((one) => {
      const { holds, held, kind, placed, dropped } = one;
      const isCounts = holds === "counts" || (!taken.has("observations") && rank(one) < 3);
      const mapped =
        holds === "plots" || kind === "lines" ? "transects" : placed || kind === "raster" ? "layer" : "region";
      const use = isCounts ? "observations" : holds === "trials" ? holds : held === "signs" ? held : mapped;
      const spare = taken.has(use) && use !== "observations";
      taken.add(use);
      return { dropped, use: spare ? "layer" : use };
    });
}

/** @param {DroppedFile} dropped */
export function isOfCameras({ use, firstLook }) {
  const holds = firstLook?.holds;
  return use === "triggers" || holds === "camtrap-dp" || (holds === "deployments" && use === "transects");
}

/** @param {DroppedFile} dropped */
function traits(dropped) {
  const { kind = "table", columns = {}, holds, band_counts = [], rows = [], row_count = 0 } = dropped.firstLook ?? {};
  const hasDistances = DISTANCE_ROLES.some((role) => columns[role]) || band_counts.length > 0;
  const placed = Boolean(kind === "points" || columns.x || columns.longitude);
  const surveyed = hasDistances ? [...SURVEY_ROLES, "transect"] : ["effort", ...(columns.transect ? ["size"] : [])];
  return {
    dropped,
    kind,
    placed,
    hasDistances,
    holds,
    rowCount: row_count,
    held: holds && HELD[holds],
    namesTransects: Boolean(columns.transect),
    hasLabels: Boolean(columns.transect ?? columns.stratum),
    couldBeTransects: !hasDistances && (kind === "lines" || Boolean(columns.transect)),
    // Places with measurements, where nothing says that they were seen from a transect. A column such as `dist` is
    // then more likely the distance to a river than to the observer.
    isOfSamples:
      (placed || rows[0]?.some((cell) => WKT.test(cell))) &&
      (!holds || OF_COUNTS.includes(holds)) &&
      !surveyed.some((role) => columns[role]),
  };
}

/**
 * @param {ReturnType<typeof traits>} file
 * @param {boolean} besideSightings Whether some file holds sightings.
 * @param {boolean} onlySightings Whether that can only be this one.
 */
function likelyUse({ kind, held, placed, hasDistances, isOfSamples, namesTransects }, besideSightings, onlySightings) {
  if (besideSightings && held) return held;
  if (kind === "raster") return "layer";
  if (kind === "lines") return besideSightings ? "transects" : "layer";
  if (kind === "polygons") return besideSightings ? "region" : "layer";
  if (!besideSightings) return isOfSamples ? "layer" : "observations";
  if (hasDistances) return isOfSamples && !onlySightings ? "layer" : "observations";
  if (namesTransects) return "transects";
  return placed ? "layer" : "region";
}
