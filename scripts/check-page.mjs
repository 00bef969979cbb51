// Type-checks and lints each of the page's scripts that begins with `// @ts-check`. With --write, it formats them too.
// Every script must begin so, except for those in unchecked-scripts.txt.

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

const ROOT = "service/transecta_service/web/static";
const LIST = "scripts/unchecked-scripts.txt";
const MARK = "// @ts-check";

const linesOf = (file) => readFileSync(file, "utf8").split(/\r?\n/);
const scriptsIn = (folder) =>
  readdirSync(`${ROOT}/${folder}`, { withFileTypes: true }).flatMap((entry) => {
    if (entry.isDirectory()) return scriptsIn(`${folder}${entry.name}/`);
    return entry.name.endsWith(".js") ? [folder + entry.name] : [];
  });
const passes = (...command) => spawnSync(command.join(" "), { stdio: "inherit", shell: true }).status === 0;

const scripts = scriptsIn("");
const checked = scripts.filter((name) => linesOf(`${ROOT}/${name}`)[0] === MARK);
const unchecked = scripts.filter((name) => !checked.includes(name));
const listed = linesOf(LIST).filter((line) => line && !line.startsWith("#"));
const faults = [
  ...unchecked.filter((name) => !listed.includes(name)).map((name) => `${ROOT}/${name} must begin with ${MARK}`),
  ...listed.filter((name) => !unchecked.includes(name)).map((name) => `Take ${name} out of ${LIST}`),
];
for (const fault of faults) console.error(fault);

const files = ["scripts/check-page.mjs", ...checked.map((name) => `${ROOT}/${name}`)];
const results = [passes("biome check --error-on-warnings", ...process.argv.slice(2), ...files), passes("tsc")];
process.exitCode = faults.length || results.includes(false) ? 1 : 0;
