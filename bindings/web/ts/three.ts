// `deboor/three`: a tessellation as objects of three.js.

import * as THREE from "three";

import type { Material, Mesh, MeshInstance, Tessellation } from "./tessellation.js";

export interface ObjectOptions {
  /** Also draws the lines where faces meet or end. */
  edges?: boolean;
}

/** For shapes that have no color, as in a .glb. */
const GRAY = [0.78, 0.78, 0.78] as const;
const EDGE_COLOR = 0x20242c;

/**
 * The product tree as named groups, in the model's axes and unit. Instances share their part's
 * geometry, which uses the tessellation's arrays without a copy. Each has its index as
 * `userData.instance`.
 */
export function toObject3D(tessellation: Tessellation, options: ObjectOptions = {}): THREE.Group {
  const root = new THREE.Group();
  const branches: THREE.Group[] = [];
  const holder = (assembly: number | null): THREE.Group => (assembly === null ? root : branches[assembly]);
  for (const { name, parent } of tessellation.assemblies) {
    const branch = Object.assign(new THREE.Group(), { name: name ?? "" });
    holder(parent).add(branch);
    branches.push(branch);
  }
  const [geometries, palette] = [tessellation.meshes.map(geometriesOf), new Palette()];
  tessellation.instances.forEach((instance, index) => {
    const object = objectOf(instance, geometries[instance.mesh], palette, options);
    object.name = instance.name ?? "";
    object.userData.instance = index;
    place(object, new THREE.Matrix4().fromArray(instance.matrix));
    holder(instance.assembly).add(object);
  });
  return root;
}

type Geometries = Record<"faces" | "edges" | "curves", THREE.BufferGeometry>;

function geometriesOf(mesh: Mesh): Geometries {
  const positions = new THREE.BufferAttribute(mesh.positions, 3);
  const indexed = (indices: Uint32Array): THREE.BufferGeometry =>
    new THREE.BufferGeometry().setAttribute("position", positions).setIndex(new THREE.BufferAttribute(indices, 1));
  const faces = indexed(mesh.indices)
    .setAttribute("normal", new THREE.BufferAttribute(mesh.normals, 3))
    .setAttribute("uv", new THREE.BufferAttribute(mesh.uvs, 2));
  const curves = new THREE.BufferGeometry().setAttribute("position", new THREE.BufferAttribute(mesh.lines, 3));
  [faces.groups, curves.groups] = [mesh.groups, mesh.lineGroups];
  return { faces, edges: indexed(mesh.edges), curves };
}

function objectOf(instance: MeshInstance, own: Geometries, palette: Palette, options: ObjectOptions): THREE.Object3D {
  const hasFaces = own.faces.groups.length > 0;
  const object = hasFaces ? new THREE.Mesh(own.faces, instance.materials.map(palette.face)) : new THREE.Group();
  if (hasFaces && options.edges) object.add(new THREE.LineSegments(own.edges, palette.edge));
  if (own.curves.groups.length > 0) object.add(new THREE.LineSegments(own.curves, instance.materials.map(palette.line)));
  return object;
}

/** A shear has no position, rotation and scale, so it stays a matrix. */
function place(object: THREE.Object3D, matrix: THREE.Matrix4): void {
  object.applyMatrix4(matrix);
  object.updateMatrix();
  const slack = 1e-9 * matrix.getMaxScaleOnAxis();
  object.matrixAutoUpdate = matrix.elements.every((entry, i) => Math.abs(entry - object.matrix.elements[i]) <= slack);
  object.matrix.copy(matrix);
  object.matrixWorldNeedsUpdate = true;
}

/** One material for each look. */
class Palette {
  readonly edge = new THREE.LineBasicMaterial({ color: EDGE_COLOR });
  readonly line = cached((look) => new THREE.LineBasicMaterial(look));
  // The offset keeps edges in front of their faces.
  readonly face = cached(
    (look) =>
      new THREE.MeshStandardMaterial({
        ...look,
        roughness: 0.5,
        side: THREE.DoubleSide,
        polygonOffset: true,
        polygonOffsetFactor: 1,
        polygonOffsetUnits: 1,
      }),
  );
}

interface Look {
  color: THREE.Color;
  opacity: number;
  transparent: boolean;
}

function cached<T>(make: (look: Look) => T): (material: Material) => T {
  const known = new Map<string, T>();
  return ({ color, opacity }) => {
    const [red, green, blue] = color ?? GRAY;
    const key = [red, green, blue, opacity].join();
    const look = (): Look => ({
      color: new THREE.Color().setRGB(red, green, blue, THREE.SRGBColorSpace),
      opacity,
      transparent: opacity < 1,
    });
    const material = known.get(key) ?? make(look());
    known.set(key, material);
    return material;
  };
}
