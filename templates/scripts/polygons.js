// Plane geometry for the 3D view.

/** @typedef {number[][]} Ring Its corners. The area lies on the left of each edge. */

/**
 * Reads a path of straight pieces, as crates/report/src/plan.rs writes it.
 * @param {string} path
 * @returns {Ring[]}
 */
export function ringsOf(path) {
  return path.split("M").slice(1).map((piece) => {
    const numbers = piece.replace("Z", "").trim().split(" ").map(Number);
    return Array.from({ length: numbers.length / 2 }, (_, i) => [numbers[2 * i], numbers[2 * i + 1]]);
  });
}

/** @param {Ring} ring */
export function edgesOf(ring) {
  return ring.map((corner, i) => [corner, ring[(i + 1) % ring.length]]);
}

/**
 * Negative for a hole.
 * @param {Ring} ring
 */
export function areaOf(ring) {
  return edgesOf(ring).reduce((sum, [a, b]) => sum + a[0] * b[1] - a[1] * b[0], 0) / 2;
}

/**
 * The width of a long strip, or half the side of a square.
 * @param {Ring} ring
 */
export function thicknessOf(ring) {
  const perimeter = edgesOf(ring).reduce((sum, [a, b]) => sum + Math.hypot(b[0] - a[0], b[1] - a[1]), 0);
  return (2 * Math.abs(areaOf(ring))) / perimeter;
}

/**
 * The unit vector to the right of an edge, which leads out of the area.
 * @param {number[]} a
 * @param {number[]} b
 */
export function outward(a, b) {
  const length = Math.hypot(b[0] - a[0], b[1] - a[1]) || 1;
  return [(b[1] - a[1]) / length, (a[0] - b[0]) / length];
}

/**
 * The least and the greatest value on each axis.
 * @param {number[][]} points
 */
export function boundsOf(points) {
  const low = points[0].map((_, axis) => points.reduce((least, point) => Math.min(least, point[axis]), Infinity));
  const high = points[0].map((_, axis) => points.reduce((most, point) => Math.max(most, point[axis]), -Infinity));
  return { low, high };
}

/**
 * The corners that lie furthest out in each of sixteen directions.
 * @param {Ring[]} rings
 */
export function outermost(rings) {
  const corners = rings.flat();
  if (corners.length === 0) return [];
  const furthest = Array.from({ length: 16 }, (_, turn) => {
    const angle = ((turn + 0.1) * Math.PI) / 8;
    const [dx, dy] = [Math.cos(angle), Math.sin(angle)];
    return corners.reduce((best, corner) => ((corner[0] - best[0]) * dx + (corner[1] - best[1]) * dy > 0 ? corner : best));
  });
  return [...new Set(furthest)];
}

/**
 * A place for a title: on the edge that is furthest from someone who looks along `ahead`, near the middle as they see it.
 * @param {Ring[]} rings
 * @param {number[]} ahead A unit vector.
 */
export function crestOf(rings, [dx, dy]) {
  const seen = rings.map((ring) => ring.map(([x, y]) => [x * dy - y * dx, x * dx + y * dy]));
  if (seen.length === 0) return [0, 0];
  const { low, high } = boundsOf(seen.flat());
  const edges = seen.flatMap(edgesOf);
  const candidates = [0.5, 0.35, 0.65].map((share) => {
    const across = low[0] + share * (high[0] - low[0]);
    const crossed = edges.filter(([a, b]) => a[0] < across !== b[0] < across);
    return [across, crossed.reduce((most, [a, b]) => Math.max(most, a[1] + ((b[1] - a[1]) * (across - a[0])) / (b[0] - a[0])), low[1])];
  });
  // The middle will do unless it lies in a notch.
  const [middle, ...beside] = candidates;
  const [across, along] = beside.every((other) => other[1] > middle[1] + 0.5) ? beside[0] : middle;
  return [across * dy + along * dx, along * dy - across * dx];
}

/**
 * An edge in a sweep from south to north. While it is the left side of a trapezoid, `right` is the other side.
 * @typedef {{low: number[], high: number[], right?: Side, since: number}} Side
 */

/**
 * @param {Side} side
 * @param {number} y
 */
function xAt({ low, high }, y) {
  return low[0] + ((high[0] - low[0]) * (y - low[1])) / (high[1] - low[1]);
}

/**
 * Cuts an area with holes into trapezoids. Each reaches as far north as its two sides stay neighbours.
 * @param {Ring[]} rings
 * @returns {Ring[]}
 */
export function trapezoids(rings) {
  const sloping = rings.flatMap(edgesOf).filter(([a, b]) => a[1] !== b[1]);
  /** @type {Side[]} */
  const waiting = sloping.map(([a, b]) => (a[1] < b[1] ? { low: a, high: b, since: 0 } : { low: b, high: a, since: 0 }));
  waiting.sort((a, b) => b.low[1] - a.low[1]);
  const stops = [...new Set(sloping.flat().map((corner) => corner[1]))].sort((a, b) => a - b);
  /** @type {Ring[]} */
  const pieces = [];
  /** @type {(left: Side, right: Side | undefined, y: number) => void} */
  const pair = (left, right, y) => {
    if (left.right === right) return;
    const { since } = left;
    if (left.right) pieces.push([[xAt(left, since), since], [xAt(left.right, since), since], [xAt(left.right, y), y], [xAt(left, y), y]]);
    Object.assign(left, { right, since: y });
  };
  /** @type {Side[]} */
  let crossed = [];
  stops.forEach((y, stop) => {
    for (const side of crossed) if (side.high[1] <= y) pair(side, undefined, y);
    crossed = crossed.filter((side) => side.high[1] > y);
    while (waiting.at(-1)?.low[1] === y) crossed.push(...waiting.splice(-1));
    const middle = (y + stops[stop + 1]) / 2;
    crossed.sort((a, b) => xAt(a, middle) - xAt(b, middle));
    crossed.forEach((side, place) => pair(side, place % 2 === 0 ? crossed[place + 1] : undefined, y));
  });
  return pieces;
}

/**
 * The part of a convex piece on one side of a line across an axis.
 * @param {Ring} piece
 * @param {{axis: number, at: number, side: number}} line `side` is 1 to keep what is greater, and -1 for what is less.
 */
function clipped(piece, { axis, at, side }) {
  return edgesOf(piece).flatMap(([a, b]) => {
    const [fromA, fromB] = [a, b].map((corner) => side * (corner[axis] - at));
    const kept = fromA >= 0 ? [a] : [];
    if (fromA * fromB < 0) kept.push(a.map((value, i) => value + ((b[i] - value) * fromA) / (fromA - fromB)));
    return kept;
  });
}

/**
 * Cuts convex pieces along the lines through the centres of square cells.
 * @param {Ring[]} pieces
 * @param {number} cell
 */
export function diced(pieces, cell) {
  /** @type {(piece: Ring, axis: number) => Ring[]} */
  const strips = (piece, axis) => {
    const { low, high } = boundsOf(piece);
    const all = [];
    for (let line = Math.floor(low[axis] / cell - 0.5) + 0.5; line * cell < high[axis]; line++) {
      all.push(clipped(clipped(piece, { axis, at: line * cell, side: 1 }), { axis, at: (line + 1) * cell, side: -1 }));
    }
    return all.filter((strip) => strip.length >= 3);
  };
  return pieces.flatMap((piece) => strips(piece, 1)).flatMap((row) => strips(row, 0));
}
