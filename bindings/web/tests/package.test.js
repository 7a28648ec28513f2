// The package as it is installed, outside the checkout.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { gzipSync } from "node:zlib";

import { DIST, ROOT } from "./models.js";

const folder = mkdtempSync(join(tmpdir(), "deboor-"));
const tools = join(ROOT, "bindings/web/node_modules");
after(() => rmSync(folder, { recursive: true }));

function run(program, ...values) {
  try {
    return execFileSync(program, values, { cwd: folder, encoding: "utf8", stdio: "pipe" }).trim();
  } catch ({ stdout, stderr }) {
    return assert.fail(stdout + stderr);
  }
}

writeFileSync(join(folder, "package.json"), '{ "type": "module" }');
run("npm", "install", "--offline", "--no-audit", `./${run("npm", "pack", "--silent", DIST)}`);
for (const name of ["three", "@types"]) symlinkSync(join(tools, name), join(folder, "node_modules", name));
cpSync(join(ROOT, "examples/bracket.step"), join(folder, "examples/bracket.step"));

const pages = ["README.md", "docs/web.md"].map((page) => readFileSync(join(ROOT, page), "utf8")).join("");
const examples = (language) =>
  [...pages.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, "g"))].map(([, code], index) => {
    writeFileSync(join(folder, `example${index}.${language}`), code);
    return `example${index}.${language}`;
  });

test("the manual's JavaScript runs", () => {
  const files = examples("js");
  assert.ok(files.length >= 3);
  for (const file of files) assert.match(run(process.execPath, file), /\d/);
});

test("the manual's examples pass a strict type check, and a wrong call does not", () => {
  const wrong = 'import { readModel } from "deboor";\n// @ts-expect-error\nreadModel(new Uint8Array()).export("fbx");';
  writeFileSync(join(folder, "wrong.ts"), wrong);
  const files = [...examples("js"), ...examples("ts"), "wrong.ts"];
  const compilerOptions = { strict: true, checkJs: true, noEmit: true, module: "nodenext", target: "es2022", types: ["node"] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  assert.equal(run(process.execPath, join(tools, "typescript/bin/tsc")), "");
});

test("all but the full module takes at most 700 kB gzipped", () => {
  const names = readdirSync(DIST).filter((name) => /\.(js|wasm)$/.test(name) && !name.startsWith("full"));
  const bytes = names.reduce((sum, name) => sum + gzipSync(readFileSync(join(DIST, name))).length, 0);
  assert.ok(names.includes("core.wasm") && bytes <= 700_000, `${bytes} bytes`);
});
