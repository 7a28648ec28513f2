// Model files, and measures of their meshes.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../../..");
export const DIST = join(ROOT, "bindings/web/dist");
export const BRACKET = readFileSync(join(ROOT, "examples/bracket.step"));
export const CORPUS = process.env.CORPUS ?? join(ROOT, "../shared/corpus");
/** The distance along x between the brackets of a rack, each of which reaches from -40 to 40. */
export const PITCH = 100;

/** A STEP assembly called `rack`, with a bracket for each name. */
export function rack(names) {
  const placed = (name, index) => {
    const id = (offset) => `#${10000 + 10 * index + offset}`;
    return `${id(0)}=CARTESIAN_POINT('',(${PITCH * index}.,0.,0.));
      ${id(1)}=AXIS2_PLACEMENT_3D('',${id(0)},#13,#14);
      ${id(2)}=NEXT_ASSEMBLY_USAGE_OCCURRENCE('${index}','${name.replaceAll("'", "''")}','',#9003,#5,$);
      ${id(3)}=PRODUCT_DEFINITION_SHAPE('','',${id(2)});
      ${id(4)}=ITEM_DEFINED_TRANSFORMATION('','',#11,${id(1)});
      ${id(5)}=(REPRESENTATION_RELATIONSHIP('','',#10,#9005)
        REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION(${id(4)}) SHAPE_REPRESENTATION_RELATIONSHIP());
      ${id(6)}=CONTEXT_DEPENDENT_SHAPE_REPRESENTATION(${id(5)},${id(3)});`;
  };
  const entities = `#9001=PRODUCT('rack','rack','',(#8));
    #9002=PRODUCT_DEFINITION_FORMATION('','',#9001);
    #9003=PRODUCT_DEFINITION('design','',#9002,#9);
    #9004=PRODUCT_DEFINITION_SHAPE('','',#9003);
    #9005=SHAPE_REPRESENTATION('',(#11,${names.map((_, index) => `#${10001 + 10 * index}`)}),#1063);
    #9006=SHAPE_DEFINITION_REPRESENTATION(#9004,#9005);
    ${names.map(placed).join("\n")}\n`;
  return Buffer.from(String(BRACKET).replace(/(?=ENDSEC;\s*END-ISO)/, () => entities));
}

/** The rows of the corpus's parts.tsv, or none without a corpus. */
export function corpusParts() {
  const table = join(CORPUS, "parts.tsv");
  if (!existsSync(table)) return [];
  const [titles, ...rows] = readFileSync(table, "utf8").trim().split("\n").map((line) => line.split("\t"));
  return rows.map((row) => Object.fromEntries(titles.map((title, column) => [title, row[column]])));
}

export function assertWellFormed({ meshes }) {
  assert.ok(meshes.some(({ indices, lines }) => indices.length + lines.length > 0));
  for (const { positions, indices, groups } of meshes) {
    assert.ok(positions.every(Number.isFinite) && indices.every((index) => 3 * index < positions.length));
    assert.equal(groups.reduce((sum, { count }) => sum + count, 0), indices.length);
  }
}

function* trianglesIn(positions, indices) {
  const corner = (index) => Array.from(positions.slice(3 * indices[index], 3 * indices[index] + 3));
  for (let index = 0; index < indices.length; index += 3) yield [corner(index), corner(index + 1), corner(index + 2)];
}

/** Each instance's triangles in the model's coordinates. */
export function trianglesOf({ meshes, instances }) {
  return instances.flatMap(({ mesh, matrix: m }) => {
    const placed = ([x, y, z]) => [0, 1, 2].map((row) => m[row] * x + m[row + 4] * y + m[row + 8] * z + m[row + 12]);
    return Array.from(trianglesIn(meshes[mesh].positions, meshes[mesh].indices), (corners) => corners.map(placed));
  });
}

export function trianglesOfStl(bytes) {
  const data = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const point = (start) => [0, 4, 8].map((offset) => data.getFloat32(start + offset, true));
  const corners = (_, index) => [12, 24, 36].map((offset) => point(84 + 50 * index + offset));
  return Array.from({ length: data.getUint32(80, true) }, corners);
}

export const trianglesOfOcct = ({ meshes }) =>
  meshes.flatMap(({ attributes, index }) => [...trianglesIn(attributes.position.array, index.array)]);

/** The area, the enclosed volume, the extent along x, and the sides that no other runs back along. */
export function measure(triangles) {
  const found = { area: 0, volume: 0, left: Infinity, right: -Infinity };
  const surplus = new Map();
  for (const [a, b, c] of triangles) {
    const [u, v] = [b, c].map((corner) => corner.map((x, axis) => x - a[axis]));
    const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
    found.area += Math.hypot(...normal) / 2;
    found.volume += (a[0] * normal[0] + a[1] * normal[1] + a[2] * normal[2]) / 6;
    [found.left, found.right] = [Math.min(found.left, a[0], b[0], c[0]), Math.max(found.right, a[0], b[0], c[0])];
    for (const [from, to] of [[a, b], [b, c], [c, a]].map((side) => side.map(String))) {
      const side = [from, to].sort().join(" ");
      surplus.set(side, (surplus.get(side) ?? 0) + (from < to ? 1 : -1));
    }
  }
  return { ...found, openSides: [...surplus.values()].filter(Boolean).length };
}
