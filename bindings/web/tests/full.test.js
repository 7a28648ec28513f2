// What the full module adds without a GPU: mesh files and demos.

import assert from "node:assert/strict";
import { test } from "node:test";

import { Box3, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

import { demoModel, demoNames, init, readModel } from "../dist/index.js";
import { toObject3D } from "../dist/three.js";
import { assertWellFormed, BRACKET, measure, rack, trianglesOf, trianglesOfStl } from "./models.js";
import { assertNear } from "./reference.js";

await init();
const older = readModel(BRACKET);
await init({ full: true });

test("a sphere is closed, within the tolerance, and has outward normals", () => {
  const tessellation = demoModel("sphere").tessellate({ tolerance: 1e-3 });
  const { volume, openSides } = measure(trianglesOf(tessellation));
  assert.equal(openSides, 0);
  assertNear([volume], [(4 * Math.PI) / 3], 3e-3);
  const [{ positions, normals }] = tessellation.meshes;
  assertNear(normals, positions, 1e-3);
});

test("every demo is meshed, in its colours", () => {
  for (const name of demoNames()) assertWellFormed(demoModel(name).tessellate());
  assertNear(demoModel("torus").tessellate().instances[0].materials[0].color, [0.9, 0.68, 0.28], 1e-6);
});

test("three.js finds the same model in the .glb", async () => {
  const model = readModel(rack(["left", "right"]));
  const { scene } = await new GLTFLoader().parseAsync(model.export("glb").buffer, "");
  const size = (of) => new Box3().setFromObject(of).getSize(new Vector3()).length();
  assertNear([size(scene)], [size(toObject3D(model.tessellate({ units: "m" })))], 1e-3);
  assert.ok(scene.getObjectByName("right"));
});

test("STL is closed, and in the unit asked for", () => {
  const { left, right, openSides } = measure(trianglesOfStl(readModel(BRACKET).export("stl", { units: "cm" })));
  assert.deepEqual([left, right, openSides], [-4, 4, 0]);
});

test("bad requests are typed errors", () => {
  assert.throws(() => demoModel("sphere").tessellate({ tolerance: 1e-8 }), { kind: "tessellation" });
  assert.throws(() => readModel(BRACKET).export("fbx"), { kind: "argument", message: /glb/ });
  assert.throws(() => demoModel("kettle"), { kind: "argument", message: /sphere/ });
  assert.throws(() => older.export("glb"), { kind: "argument", message: /make it again/ });
  assert.ok(older.tessellate().triangleCount > 0);
});
