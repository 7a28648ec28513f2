import assert from "node:assert/strict";
import { test } from "node:test";

import * as deboor from "../dist/index.js";
import { assertNear, randomCases } from "./reference.js";

const { Curve, Surface, DeboorError } = deboor;
const parabola = () => new Curve({ degree: 2, points: [[0, 0], [1, 2], [2, 0]] });
const refuses = (call, kind, message) =>
  assert.throws(call, (error) => error instanceof DeboorError && error.kind === kind && message.test(error.message));

refuses(parabola, "loading", /await init/);
await deboor.init();

for (const { name, kind, definition, parameters, derivative, positions, derivatives } of randomCases()) {
  test(`${kind} of ${name} meets the f64 bounds`, () => {
    const spline = new deboor[kind](definition);
    // A long batch takes other kernels than a short one.
    for (const repeats of [1, 200]) {
      const [sites, points, slopes] = [parameters, positions, derivatives].map((own) => Array(repeats).fill(own).flat());
      assertNear(spline.evaluate(sites), points, 1e-13, "positions");
      assertNear(spline.evaluate(sites, { derivative }), slopes, 1e-11, "derivatives");
    }
  });
}

test("a result has the type of its parameters, or goes into out", () => {
  assert.deepEqual(parabola().evaluate([0.5]), Float64Array.of(1, 1));
  assert.deepEqual(parabola().evaluate(Float32Array.of(0.25)), Float32Array.of(0.5, 0.75));
  assert.deepEqual(parabola().evaluate([]), new Float64Array());
  const all = new Float32Array(8).fill(9);
  parabola().evaluateGrid(3, { out: all.subarray(1, 7) });
  assert.deepEqual([...all], [9, 0, 0, 1, 1, 2, 0, 9]);
});

test("a quarter of a cylinder has its normals and curvature on a grid", () => {
  const points = [[2, 0], [2, 2], [0, 2]].flatMap(([x, y]) => [[x, y, 0], [x, y, 1]]);
  const weights = [1, 1, Math.SQRT1_2, Math.SQRT1_2, 1, 1];
  const rows = new Surface({ degree: [2, 1], sizes: [3, 2], points, weights }).evaluateGrid([9, 4], { normals: true, curvature: true });
  assert.equal(rows.length, 9 * 4 * 8);
  for (let row = 0; row < 36; row++) {
    const [x, y, z, nx, ny, nz, gaussian, mean] = rows.subarray(8 * row);
    assertNear([Math.hypot(x, y), z, nx, ny, nz, gaussian, Math.abs(mean)], [2, (row % 4) / 3, x / 2, y / 2, 0, 0, 0.25], 1e-12);
  }
});

test("rules say what happens outside the domain and on a knot", () => {
  const at = (outside) => [...parabola().evaluate([1.5], { outside })];
  assert.deepEqual(["clamp", "extend", "wrap", "nan"].map(at), [[2, 0], [3, -3], [1, 1], [NaN, NaN]]);
  const roof = new Curve({ degree: 1, knots: [0, 0, 1, 2, 2], points: [0, 1, 0], dimension: 1 });
  assert.deepEqual(["left", "right"].map((side) => roof.evaluate([1], { derivative: 1, side })[0]), [1, -1]);
  assert.deepEqual(roof.domain, [[0, 2]]);
});

test("bad input is a typed error, and the module lives on", () => {
  const curve = parabola();
  refuses(() => curve.evaluate([0, 2]), "batch", /outside/);
  refuses(() => curve.evaluate([NaN]), "batch", /NaN/);
  refuses(() => curve.evaluate("0.5"), "argument", /parameters/);
  refuses(() => curve.evaluate([0], { out: new Float64Array(3) }), "argument", /needs 2/);
  refuses(() => curve.evaluate([0], { outside: "mirror" }), "argument", /clamp/);
  refuses(() => curve.evaluateGrid(2.5), "argument", /whole number/);
  refuses(() => curve.evaluateGrid(2 ** 29), "batch", /memory/);
  refuses(() => new Curve({ degree: 3, points: [[0], [1]] }), "spline", /degree/);
  refuses(() => new Curve({ degree: 2 ** 32 - 1, points: [[0], [1]] }), "spline", /degree/);
  refuses(() => new Curve({ degree: 1, points: [[0, 0], [1]] }), "argument", /every point/);
  refuses(() => new Curve({ degree: 1, points: [[0], [1]], weights: [1, -1] }), "spline", /weight/);
  refuses(() => new Surface({ degree: 1, sizes: 70000, points: [] }), "argument", /product/);
  const square = new Surface({ degree: 1, sizes: 2, points: [0, 1, 2, 3], dimension: 1 });
  refuses(() => square.evaluate([0, 0, 0]), "batch", /3/);
  refuses(() => square.evaluateGrid(65536), "batch", /memory/);
  square.free();
  refuses(() => square.evaluate([0, 0]), "argument", /freed/);
  assert.deepEqual([...curve.evaluate([1])], [2, 0]);
});

test("Node has no WebGPU, and says so", async () => {
  await assert.rejects(deboor.Gpu.request(), { kind: "loading", message: /full: true/ });
  await deboor.init({ full: true });
  await assert.rejects(deboor.Gpu.request(), { kind: "gpu", message: /WebGPU/ });
  assert.deepEqual([...parabola().evaluate([0.5])], [1, 1]);
});
