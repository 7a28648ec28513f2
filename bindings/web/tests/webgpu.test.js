// The package in a page of the caller's own.

import assert from "node:assert/strict";
import { afterEach, test } from "node:test";

import { launch, openPage, photograph, serve, SOFTWARE_WEBGPU } from "./browser.js";
import { assertNear, randomCases } from "./reference.js";

const page = await openPage(await launch(SOFTWARE_WEBGPU), await serve(), { viewport: { width: 400, height: 300 } });
afterEach(() => assert.deepEqual(page.complaints, []));

/* global deboor, gpu, view, failureOf -- of the page */
await page.evaluate(async () => {
  globalThis.deboor = await import("/index.js");
  await deboor.init({ full: true });
  globalThis.gpu = await deboor.Gpu.request();
  globalThis.failureOf = (call) => call.then(() => "none", ({ kind, message }) => `${kind}: ${message}`);
});

for (const own of randomCases()) {
  test(`shaders meet the f32 bounds on a ${own.kind} of ${own.name}`, async (context) => {
    const [positions, derivatives] = await page.evaluate(async ({ kind, definition, parameters, derivative }) => {
      const spline = await gpu.upload(new deboor[kind](definition));
      const batches = [spline.evaluate(parameters), spline.evaluate(parameters, { derivative })];
      spline.free();
      return (await Promise.all(batches)).map((rows) => [...rows]);
    }, own);
    const errors = [assertNear(positions, own.positions, 2e-6), assertNear(derivatives, own.derivatives, 1e-4)];
    context.diagnostic(`errors: ${errors.map((error) => error.toExponential(1))}`);
  });
}

test("shaders take a million points of a grid, and refuse a parameter outside the domain", async () => {
  const { worst, failure } = await page.evaluate(async () => {
    const saddle = new deboor.Surface({ degree: 1, sizes: 2, points: [[0, 0, 0], [0, 1, 0], [1, 0, 0], [1, 1, 1]] });
    const spline = await gpu.upload(saddle);
    const rows = await spline.evaluateGrid(1001, { normals: true });
    let worst = 0;
    for (let row = 0; row < 1001 ** 2; row++) {
      const [u, v] = [Math.floor(row / 1001) / 1000, (row % 1001) / 1000];
      const normal = [-v, -u, 1].map((x) => x / Math.hypot(u, v, 1));
      [u, v, u * v, ...normal].forEach((x, column) => (worst = Math.max(worst, Math.abs(x - rows[6 * row + column]))));
    }
    return { worst, failure: await failureOf(spline.evaluate([0.5, 7])) };
  });
  assert.ok(worst <= 2e-6, String(worst));
  assert.match(failure, /outside/);
});

test("shaders fill a Float64Array of the caller's", async () => {
  const rows = await page.evaluate(async () => {
    const line = await gpu.upload(new deboor.Curve({ degree: 1, points: [[0, 0], [4, 2]] }));
    return [...(await line.evaluateGrid(3, { out: new Float64Array(6) }))];
  });
  assert.deepEqual(rows, [0, 0, 2, 1, 4, 2]);
});

test("a sphere in the caller's canvas is a disc, and a pick is on it", async () => {
  const { frame, camera, pick, miss } = await page.evaluate(async () => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 400, height: 300 });
    document.body.append(canvas);
    globalThis.view = await gpu.view(canvas, deboor.demoModel("sphere"));
    view.setStyle({ background: [0, 0, 1] });
    view.look({ orthographic: true, azimuth: 0, elevation: 0 });
    const frame = await view.draw();
    return { frame, camera: await view.camera(), pick: await view.pick(200, 150), miss: await view.pick(2, 2) };
  });
  assert.ok(frame.triangleCount > 100 && frame.pixelError === 0.5 && camera.orthographic && miss === null);
  assertNear(pick.point, [0, -1, 0], 0.01);
  assertNear([Math.hypot(...pick.point)], [1], 1e-6);

  const { data, width, height } = await photograph(page.locator("canvas"), "own-canvas");
  let covered = 0;
  for (let at = 0; at < data.length; at += 4) covered += data[at + 2] - data[at] < 128;
  const distance = Math.hypot(...camera.eye.map((x, axis) => x - camera.target[axis]));
  const radius = height / (2 * distance * Math.tan((camera.fieldOfView * Math.PI) / 360));
  assert.ok(2 * radius < Math.min(width, height));
  assertNear([covered], [Math.PI * radius ** 2], 0.02);
});

test("a view refuses what it cannot do and lives on, until its device is gone", async () => {
  const failures = await page.evaluate(async () => {
    const taken = document.createElement("canvas");
    taken.getContext("2d");
    const found = [
      await failureOf(view.setStyle({ mode: "plaid" })),
      await failureOf(view.setStyle({ pixelError: -1 })),
      await failureOf(view.setVisible([5], false)),
      await failureOf(gpu.view(taken, deboor.demoModel("torus"))),
      await failureOf(view.draw()),
    ];
    gpu.destroy();
    return [...found, await failureOf(view.draw())];
  });
  const expected = [/^argument: mode/, /^render: .*error/, /^render: .*instance/, /^argument: .*context/, /^none/, /^(gpu|render): .*device/];
  expected.forEach((pattern, index) => assert.match(failures[index], pattern));
});
