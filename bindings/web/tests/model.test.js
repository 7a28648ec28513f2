// Reading and meshing, with the core module.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { Box3, Raycaster, Vector3 } from "three";

import { Curve, init, readModel } from "../dist/index.js";
import { toObject3D } from "../dist/three.js";
import { assertWellFormed, BRACKET, CORPUS, corpusParts, measure, PITCH, rack, ROOT, trianglesOf } from "./models.js";
import { assertNear, seeded } from "./reference.js";

await init();

test("an assembly keeps its tree, names, colours and shared meshes", () => {
  const model = readModel(gzipSync(rack(["first", "第二"])));
  const { meshes, instances, assemblies, triangleCount } = model.tessellate();
  assert.deepEqual([model.structure.unit, model.notes, assemblies], ["mm", [], [{ name: "rack", parent: null }]]);
  assert.deepEqual(
    instances.map(({ name, mesh, assembly }) => [name, mesh, assembly]),
    [["first", 0, 0], ["第二", 0, 0]],
  );
  assert.equal(instances[1].matrix[12] - instances[0].matrix[12], PITCH);
  assert.deepEqual([meshes.length, triangleCount], [1, 2 * meshes[0].shapes.length]);
  assert.equal(new Set(meshes[0].shapes).size, String(BRACKET).match(/ADVANCED_FACE/g).length);
  assert.equal(model.shape(0).kind, "plane");
});

test("three.js takes the meshes as they are", () => {
  const model = readModel(rack(["left", "right"]));
  const tessellation = model.tessellate({ units: "m" });
  const object = toObject3D(tessellation, { edges: true });
  const [left, right] = ["left", "right"].map((name) => object.getObjectByName(name));
  assert.ok(left.geometry === right.geometry && left.geometry.attributes.position.array === tessellation.meshes[0].positions);
  const box = new Box3().setFromObject(object);
  assertNear([box.min.x, box.max.x], [-0.04, 0.14], 1e-6);
  const hits = new Raycaster(new Vector3(0.138, 0, 1), new Vector3(0, 0, -1)).intersectObjects([left, right], false);
  assert.equal(hits[0].object.userData.instance, 1);
  assertNear([hits[0].point.z], [0.008], 1e-5);
});

test("a solid is closed, and in the unit asked for", () => {
  const { left, right, openSides } = measure(trianglesOf(readModel(BRACKET).tessellate({ units: "cm" })));
  assertNear([left, right, openSides], [-4, 4, 0], 1e-6);
});

test("a curve becomes lines", () => {
  const [mesh] = new Curve({ degree: 1, points: [[0, 0, 0], [1, 0, 0], [1, 1, 0]] }).toModel().tessellate().meshes;
  assert.deepEqual([...mesh.lines], [0, 0, 0, 1, 0, 0, 1, 0, 0, 1, 1, 0]);
  assert.deepEqual(mesh.lineGroups, [{ start: 0, count: 4, materialIndex: 0 }]);
});

test("every format is read and meshed", () => {
  const folder = join(ROOT, "tests/samples");
  const files = readdirSync(folder).filter((name) => /\.(igs|bpt|g2|json|obj)$/.test(name));
  assert.equal(new Set(files.map((name) => name.split(".")[1])).size, 5);
  for (const name of files) assertWellFormed(readModel(readFileSync(join(folder, name)), { name }).tessellate());
});

test("work shows progress, and what the watcher throws cancels it", () => {
  const stages = new Set();
  const onProgress = ({ stage, done, total }) => stages.add(done <= total && stage);
  const model = readModel(BRACKET, { onProgress });
  model.tessellate({ onProgress });
  assert.ok(stages.has("reading") && stages.has("meshing") && !stages.has(false));
  const stop = () => {
    throw new RangeError("enough");
  };
  assert.throws(() => readModel(BRACKET, { onProgress: stop }), RangeError);
  assert.throws(() => model.tessellate({ onProgress: stop }), RangeError);
  assert.ok(model.tessellate().triangleCount > 0);
});

test("bad files and options are typed errors", () => {
  const model = readModel(BRACKET);
  assert.throws(() => readModel(BRACKET.subarray(0, 9000)), { kind: "file", message: /cut|ends|truncated/ });
  assert.throws(() => readModel(new Uint8Array()), { kind: "file", message: /empty/ });
  assert.throws(() => readModel("bracket.step"), { kind: "argument" });
  assert.throws(() => model.tessellate({ tolerance: -1 }), { kind: "tessellation", message: /tolerance/ });
  assert.throws(() => model.tessellate({ units: "ell" }), { kind: "argument", message: /ell/ });
  assert.throws(() => model.export("glb"), { kind: "loading", message: /full: true/ });
});

test("numbers that overflow 32 bits in a file never bring the module down", () => {
  const random = seeded(1);
  const huge = ["4294967295", "4294967296", "2147483648", "65536", "1431655766", "18446744073709551615"];
  for (const name of ["indexed.bpt", "patches.bpt", "mixed.g2", "trimmed.json", "volume.json", "trimmed.obj", "sheets.igs"]) {
    const text = readFileSync(join(ROOT, "tests/samples", name), "utf8");
    const integers = [...text.matchAll(/(?<![\w.])\d+(?![\w.])/g)];
    let noticed = 0;
    for (let round = 0; round < 150; round++) {
      const { index, 0: old } = integers[Math.floor(random() ** 3 * integers.length)];
      const changed = text.slice(0, index) + huge[round % huge.length] + text.slice(index + old.length);
      try {
        const model = readModel(Buffer.from(changed), { name });
        noticed += model.notes.length;
        model.free();
      } catch (error) {
        assert.equal(error.kind, "file", `${name} at ${index}: ${error.message}`);
        noticed += 1;
      }
    }
    assert.ok(noticed > 0, name);
  }
});

test("the corpus's parts have their areas", { skip: corpusParts().length === 0 && "there is no corpus" }, () => {
  const wrong = corpusParts().filter(({ file, tolerance, area, trusted }) => {
    const model = readModel(readFileSync(join(CORPUS, file)));
    const found = measure(trianglesOf(model.tessellate({ tolerance: Number(tolerance), units: "mm" })));
    model.free();
    return trusted === "yes" && Math.abs(found.area / area - 1) > 0.05;
  });
  assert.deepEqual(wrong.map(({ file }) => file), []);
});
