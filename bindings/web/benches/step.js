// STEP to mesh beside occt-import-js, on the largest files of a corpus: `node benches/step.js`.
// CORPUS names a folder with parts.tsv. Run scripts/build-web first, and nothing else meanwhile.

import { readFileSync } from "node:fs";
import { basename, join } from "node:path";

import loadOcct from "occt-import-js";

import { init, readModel } from "../dist/index.js";
import { CORPUS, corpusParts, measure, trianglesOf, trianglesOfOcct } from "../tests/models.js";
import { timed } from "./timing.js";

const FILES = 12;
/** In radians. It leaves the distance as the peer's only criterion, as it is ours. */
const NO_ANGLE_LIMIT = 3;

await init();
const occt = await loadOcct({ print: () => undefined });

function ours(bytes, tolerance) {
  const model = readModel(bytes);
  const tessellation = model.tessellate({ tolerance, units: "mm" });
  model.free();
  return tessellation;
}

function theirs(bytes, linearDeflection) {
  const settings = { linearUnit: "millimeter", linearDeflectionType: "absolute_value", angularDeflection: NO_ANGLE_LIMIT };
  // It refuses a file with stray bytes before the header.
  return occt.ReadStepFile(bytes.subarray(bytes.indexOf("ISO-10303-21")), { ...settings, linearDeflection });
}

function measured(work, trianglesIn) {
  const { time, result } = timed(work);
  const triangles = trianglesIn(result);
  return { time, triangles: triangles.length, area: measure(triangles).area };
}

function printRow(name, size, own, peer, areas) {
  const times = [own, peer].map(({ time }) => `${time.toFixed(0)} ms`);
  const ratios = [`${(peer.time / own.time).toFixed(1)}x`, (own.triangles / peer.triangles).toFixed(2)];
  console.log(`| ${[name, `${(size / 1e6).toFixed(1)} MB`, ...times, ...ratios, areas].join(" | ")} |`);
}

const parts = corpusParts().map((row) => ({ ...row, bytes: readFileSync(join(CORPUS, row.file)) }));
if (parts.length === 0) throw new Error(`there is no parts.tsv in ${CORPUS}: name its folder in CORPUS`);
parts.sort((a, b) => b.bytes.length - a.bytes.length);

console.log("| File | Size | deboor | occt-import-js | Ratio | Triangles over the peer's | Area over the peer's |");
console.log("|---|--:|--:|--:|--:|--:|--:|");
const rows = parts.slice(0, FILES).map(({ file, bytes, tolerance }) => {
  const own = measured(() => ours(bytes, Number(tolerance)), trianglesOf);
  const peer = measured(() => theirs(bytes, Number(tolerance)), trianglesOfOcct);
  printRow(basename(file, ".step"), bytes.length, own, peer, (own.area / peer.area).toFixed(3));
  return { size: bytes.length, own, peer };
});
const sum = (of) => rows.reduce((total, row) => total + of(row), 0);
const total = (side) => ({ time: sum((row) => row[side].time), triangles: sum((row) => row[side].triangles) });
printRow("All", sum(({ size }) => size), total("own"), total("peer"), "");
