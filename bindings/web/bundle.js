// Fills dist from the TypeScript and from native, which scripts/build-web has made.

import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";

import { buildSync } from "esbuild";
import ts from "typescript";

process.chdir(import.meta.dirname);
const COMMON = { bundle: true, target: "es2022", logLevel: "warning" };

function writeModules() {
  const entryPoints = ["ts/index.ts", "ts/three.ts"];
  buildSync({ ...COMMON, entryPoints, format: "esm", splitting: true, minify: true, sourcemap: true, external: ["three"], outdir: "dist" });
  for (const name of ["core", "full"]) copyFileSync(`native/${name}_bg.wasm`, `dist/${name}.wasm`);

  const { options } = ts.convertCompilerOptionsFromJson(JSON.parse(readFileSync("tsconfig.json")).compilerOptions, ".");
  const types = { noEmit: false, declaration: true, emitDeclarationOnly: true, stripInternal: true };
  const { diagnostics } = ts.createProgram(entryPoints, { ...options, ...types, outDir: "dist/types" }).emit();
  if (diagnostics.length > 0) throw new Error(ts.flattenDiagnosticMessageText(diagnostics[0].messageText, "\n"));
}

function writeManifest() {
  const manifest = JSON.parse(readFileSync("package.json"));
  delete manifest.private;
  delete manifest.devDependencies;
  const entry = (name) => ({ types: `./types/${name}.d.ts`, default: `./${name}.js` });
  manifest.exports = { ".": entry("index"), "./three": entry("three"), "./*.wasm": "./*.wasm" };
  Object.assign(manifest, { main: "index.js", types: "types/index.d.ts", sideEffects: false });
  manifest.files = ["*.js", "*.js.map", "*.wasm", "types", "LICENSE-*"];
  writeFileSync("dist/package.json", `${JSON.stringify(manifest, null, 2)}\n`);
  // The other pages of the manual are not in the package.
  const page = readFileSync("../../docs/web.md", "utf8").replace(/\[([^\]]+)\]\((\w+\.md)[^)]*\)/g, "$1 (docs/$2)");
  writeFileSync("dist/README.md", page);
  for (const name of ["LICENSE-APACHE", "LICENSE-MIT"]) copyFileSync(`../../${name}`, `dist/${name}`);
}

/** One file with no neighbours, since a page opened from a disk may load none. */
async function writeViewer() {
  const { demoNames, init } = await import("./dist/index.js");
  await init({ full: true });
  const inlined = (entry, constants = {}) => {
    const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
    return buildSync({ ...COMMON, entryPoints: [entry], define, minify: true, write: false }).outputFiles[0].text;
  };
  const script = inlined("viewer/main.ts", {
    WORKER_SOURCE: inlined("viewer/worker.ts", { "import.meta.url": "" }),
    PACKED_WASM: gzipSync(readFileSync("dist/full.wasm"), { level: 9 }).toString("base64"),
    BRACKET_STEP: readFileSync("../../examples/bracket.step", "utf8"),
    DEMO_NAMES: demoNames(),
  });
  const page = readFileSync("viewer/index.html", "utf8")
    .replace("<!-- style -->", () => `<style>${inlined("viewer/style.css")}</style>`)
    .replace("<!-- script -->", () => `<script>${script}</script>`);
  writeFileSync("dist/index.html", page);
}

rmSync("dist", { recursive: true, force: true });
mkdirSync("dist");
writeModules();
writeManifest();
await writeViewer();
for (const name of ["core.wasm", "full.wasm", "index.html"]) {
  const bytes = readFileSync(`dist/${name}`);
  const kilobytes = ({ length }) => `${Math.ceil(length / 1000)} kB`;
  console.log(`bindings/web/dist/${name}: ${kilobytes(bytes)}, ${kilobytes(gzipSync(bytes))} gzipped`);
}
