// What doors, flights, lifts, hazards and jams are doing at a moment.

/** @import { Theme } from "throng/colours.js" */
/** @import { Run } from "throng/player.js" */

/**
 * @typedef {object} Obstacle
 * @property {string} name
 * @property {number} map
 * @property {number[]} at
 * @property {string} path A door's or a jam's area, or what a hazard can reach.
 * @property {number[][]} changes A time and two values: a hazard's radii, or twice 1 while closed or congested.
 */

/** @typedef {{name: string, maps: number[], changes: number[][]}} Stairs Flights that close together. */

/**
 * @typedef {object} Lift
 * @property {string} name
 * @property {{map: number, at: number[], car: string, door: string}[]} landings The car starts at the first.
 * @property {number[][]} changes A time, the map where the car is, and 1 while its doors are open.
 */

/** @typedef {Record<"doors" | "hazards" | "jams", Obstacle[]> & {stairs: Stairs[], lifts: Lift[]}} History */

/**
 * The two values at a time.
 * @param {{changes: number[][]}} obstacle
 * @param {number} time
 */
export function valuesAt({ changes }, time, atFirst = [0, 0]) {
  return changes.findLast((change) => change[0] <= time + 1e-6)?.slice(1) ?? atFirst;
}

/**
 * Whether it is closed, congested or, for a hazard, there.
 * @param {{changes: number[][]}} obstacle
 * @param {number} time
 */
export function isActive(obstacle, time) {
  return valuesAt(obstacle, time)[1] > 0;
}

/**
 * Whether anyone can be cut off or fall.
 * @param {History} history
 */
export function canBlock({ doors, stairs, lifts, hazards }) {
  return doors.length + stairs.length + lifts.length + hazards.length > 0;
}

/**
 * The stairs that a flight belongs to, if they are closed.
 * @param {History} history
 * @param {number} map
 * @param {number} time
 */
export function closedStairs({ stairs }, map, time) {
  return stairs.find((each) => each.maps.includes(map) && isActive(each, time));
}

/**
 * The map where a car last stopped, and whether its doors are open.
 * @param {Lift} lift
 * @param {number} time
 */
export function lastStop(lift, time) {
  const [map, open] = valuesAt(lift, time, [lift.landings[0].map, 0]);
  return { map, isOpen: open > 0 };
}

/**
 * The elevation of a car. Its doors open as it arrives, so its journey is worked out backward from then.
 * @param {Run} run
 * @param {number} index Of the lift.
 * @param {number} time
 */
export function carElevation({ obstacles, stack }, index, time) {
  const lift = obstacles.lifts[index];
  const from = stack.maps[lastStop(lift, time).map].elevation;
  const next = lift.changes.find((change) => change[0] > time + 1e-6);
  const rise = next ? stack.maps[next[1]].elevation - from : 0;
  if (!next || rise === 0) return from;
  const { speed, acceleration } = stack.drives[index];
  const metres = Math.abs(rise);
  const topSpeed = Math.min(speed, Math.sqrt(metres * acceleration));
  const speedingUp = topSpeed / acceleration;
  const whole = metres / topSpeed + speedingUp;
  const covered = (/** @type {number} */ seconds) => (seconds < speedingUp ? (acceleration * seconds ** 2) / 2 : topSpeed * (seconds - speedingUp / 2));
  const toGo = Math.min(whole, next[0] - time);
  return from + Math.sign(rise) * (toGo > whole / 2 ? covered(whole - toGo) : metres - covered(toGo));
}

/**
 * The names to write on a map, the most pressing first.
 * @param {Run} run
 * @param {Theme} colours
 * @param {number} map
 * @param {number} time
 * @returns {Record<"alerts" | "places" | "measures", {name: string, at: number[], colour: string}[]>}
 */
export function namesOn({ obstacles, plans }, { bad, good, ink, soft, warn }, map, time) {
  const active = (/** @type {Obstacle[]} */ all, /** @type {string} */ colour, suffix = "") =>
    all.filter((each) => each.map === map && isActive(each, time)).map(({ name, at }) => ({ name: name + suffix, at, colour }));
  const marked = (/** @type {import("throng/player.js").Mark[]} */ marks, /** @type {string} */ colour) =>
    marks.flatMap(({ name, labels }) => labels.map((at) => ({ name, at, colour })));
  const closed = closedStairs(obstacles, map, time);
  const flights = closed ? [{ name: `${closed.name} closed`, at: plans[map].size.map((length) => length / 2), colour: ink }] : [];
  const lifts = obstacles.lifts.flatMap(({ name, landings }) => landings.filter((landing) => landing.map === map).map(({ at }) => ({ name, at, colour: soft })));
  return {
    alerts: [...active(obstacles.hazards, bad), ...active(obstacles.doors, ink, " closed"), ...flights, ...active(obstacles.jams, warn)],
    places: [...marked(plans[map].goals, good), ...lifts],
    measures: marked(plans[map].measures, soft),
  };
}
