// Splines by their recursive definition, and seeded random ones to try it on.

import assert from "node:assert/strict";

/** Numbers from 0 to 1, by a linear congruential generator. */
export function seeded(seed) {
  let state = seed;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

function bSpline(knots, index, degree, t, order) {
  if (degree === 0) {
    const [start, end] = [knots[index], knots[index + 1]];
    return Number(order === 0 && start < end && start <= t && (t < end || (t === end && end === knots.at(-1))));
  }
  const term = (i, distance, sign) => {
    const width = knots[i + degree] - knots[i];
    if (width === 0) return 0;
    return (bSpline(knots, i, degree - 1, t, Math.max(order - 1, 0)) * (order > 0 ? sign * degree : distance)) / width;
  };
  return term(index, t - knots[index], 1) + term(index + 1, knots[index + degree + 1] - t, -1);
}

/** The weighted coordinates and the weight, or a partial derivative of them. */
function homogeneous({ degree, knots, points, weights }, at, orders) {
  let factors = [1];
  knots.forEach((own, axis) => {
    const length = own.length - degree[axis] - 1;
    const along = Array.from({ length }, (_, index) => bSpline(own, index, degree[axis], at[axis], orders[axis]));
    factors = factors.flatMap((before) => along.map((factor) => before * factor));
  });
  const sum = (of) => factors.reduce((total, factor, index) => total + factor * (weights?.[index] ?? 1) * of(index), 0);
  return [[0, 1, 2].map((coordinate) => sum((index) => points[3 * index + coordinate])), sum(() => 1)];
}

/** The position, or with an axis the first derivative along it. */
export function referenceAt(definition, at, axis) {
  const [weighted, weight] = homogeneous(definition, at, [0, 0, 0]);
  const position = weighted.map((x) => x / weight);
  if (axis === undefined) return position;
  const [change, weightChange] = homogeneous(definition, at, [0, 0, 0].with(axis, 1));
  return change.map((x, coordinate) => (x - weightChange * position[coordinate]) / weight);
}

/** A spline with uneven knots that start at `offset`, with parameters, and what is expected at them. */
function randomCase(seed, degree, size, isRational, offset) {
  const random = seeded(seed);
  const knots = degree.map((own) => {
    let knot = offset;
    const breaks = Array.from({ length: size - own + 1 }, () => (knot += 0.2 + random()));
    return [...Array(own).fill(breaks[0]), ...breaks, ...Array(own).fill(knot)];
  });
  const count = size ** degree.length;
  const points = Array.from({ length: 3 * count }, () => 2 * random() - 1);
  const definition = { degree, knots, points, weights: isRational ? Array.from({ length: count }, () => 0.5 + random()) : undefined };
  const inside = () => knots.map((own) => own[0] + random() * (own.at(-1) - own[0]));
  const sites = [knots.map((own) => own[0]), knots.map((own) => own.at(-1)), ...Array.from({ length: 150 }, inside)];
  const axis = seed % degree.length;
  return {
    name: `degree ${degree}, ${size} points an axis${isRational ? ", rational" : ""}, knots from ${offset}`,
    kind: ["Curve", "Surface", "Volume"][degree.length - 1],
    definition: degree.length === 1 ? { ...definition, degree: degree[0], knots: knots[0] } : definition,
    parameters: sites.flat(),
    derivative: degree.map((_, own) => Number(own === axis)),
    positions: sites.flatMap((at) => referenceAt(definition, at)),
    derivatives: sites.flatMap((at) => referenceAt(definition, at, axis)),
  };
}

export const randomCases = () =>
  [
    [[1], 9, false, 0],
    [[3], 1000, false, 1e5],
    [[7], 20, true, -40],
    [[3, 3], 12, true, 1e3],
    [[2, 5], 8, false, 0],
    [[2, 1, 3], 5, true, 7],
  ].map((row, seed) => randomCase(seed + 1, ...row));

/** The error is relative to the largest expected number, as in docs/accuracy.md. It is returned. */
export function assertNear(found, expected, bound, what = "") {
  assert.equal(found.length, expected.length, what);
  const largest = (numbers) => numbers.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
  const error = largest(expected.map((x, index) => x - found[index])) / largest(expected);
  assert.ok(error <= bound, `${what}: the error ${error} is above ${bound}`);
  return error;
}
