// Evaluation beside the NURBS of three.js: `node benches/evaluate.js`.
// Run scripts/build-web first, and nothing else meanwhile.

import { Vector3, Vector4 } from "three";
import { calcBSplinePoint, calcSurfacePoint } from "three/addons/curves/NURBSUtils.js";

import { Curve, init, Surface } from "../dist/index.js";
import { assertNear, seeded } from "../tests/reference.js";
import { timed } from "./timing.js";

const SIDE = 512;
const COUNT = SIDE * SIDE;
const DEGREE = 3;

await init();
const random = seeded(1);
const randoms = (length) => Float64Array.from({ length }, random);

function knotsFor(size) {
  const inner = Array.from(randoms(size - DEGREE - 1).sort());
  return [...Array(DEGREE + 1).fill(0), ...inner, ...Array(DEGREE + 1).fill(1)];
}

/** `peerAt` gives the point of a row. */
function race(name, ours, peerAt) {
  const [own, peer] = [new Float64Array(3 * COUNT), new Float64Array(3 * COUNT)];
  const theirs = () => {
    for (let row = 0; row < COUNT; row++) {
      const { x, y, z } = peerAt(row);
      [peer[3 * row], peer[3 * row + 1], peer[3 * row + 2]] = [x, y, z];
    }
  };
  const [ownTime, peerTime] = [() => ours({ out: own }), theirs].map((work) => (1e6 * timed(work).time) / COUNT);
  assertNear(own, peer, 1e-12);
  console.log(`| ${name} | ${ownTime.toFixed(1)} ns | ${peerTime.toFixed(0)} ns | ${(peerTime / ownTime).toFixed(1)}x |`);
}

function raceCurve(size) {
  const [knots, points, sites] = [knotsFor(size), randoms(3 * size), randoms(COUNT)];
  const curve = new Curve({ degree: DEGREE, knots, points });
  const polygon = Array.from({ length: size }, (_, index) => new Vector4(...points.subarray(3 * index, 3 * index + 3), 1));
  const peerAt = (row) => calcBSplinePoint(DEGREE, knots, polygon, sites[row]);
  race(`Cubic curve, ${size} control points, random parameters`, (options) => curve.evaluate(sites, options), peerAt);
}

function raceSurface(size) {
  const [knots, points, sites] = [[knotsFor(size), knotsFor(size)], randoms(3 * size * size), randoms(2 * COUNT)];
  const weights = randoms(size * size).map((x) => x + 0.5);
  const surface = new Surface({ degree: DEGREE, sizes: size, knots, points, weights });
  const weighted = (index) => new Vector4(...points.subarray(3 * index, 3 * index + 3), weights[index]);
  const net = Array.from({ length: size }, (_, u) => Array.from({ length: size }, (_, v) => weighted(u * size + v)));
  const point = new Vector3();
  const peerAt = (u, v) => {
    calcSurfacePoint(DEGREE, DEGREE, knots[0], knots[1], net, u, v, point);
    return point;
  };
  const scattered = (row) => peerAt(sites[2 * row], sites[2 * row + 1]);
  race(`Rational bicubic ${size} x ${size} net, random (u, v)`, (options) => surface.evaluate(sites, options), scattered);
  const onGrid = (row) => peerAt(Math.floor(row / SIDE) / (SIDE - 1), (row % SIDE) / (SIDE - 1));
  race(`The same on a ${SIDE} x ${SIDE} grid`, (options) => surface.evaluateGrid(SIDE, options), onGrid);
}

console.log("| Work | deboor | three.js | Ratio |\n|---|--:|--:|--:|");
raceCurve(1000);
raceSurface(47);
