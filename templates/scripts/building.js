// The maps in space: which belong to a floor, and how high each place lies.

import { boundsOf, crestOf, outermost, ringsOf } from "throng/polygons.js";

/** @import { Run } from "throng/player.js" */
/** @import { Ring } from "throng/polygons.js" */

/** @typedef {{map: number, at: number[], beyond: number[]}} Mouth The middle of the line where a flight meets a map, and the way onto the flight. */

/**
 * @typedef {object} Flight
 * @property {Mouth[]} mouths At its bottom and its top.
 * @property {number[]} start The middle of its bottom, in its own frame.
 * @property {number[]} axis
 * @property {number} run Its length in plan.
 * @property {number} width
 * @property {number | null} tread A ramp has none.
 * @property {number} belt Its speed toward the top.
 */

/** @typedef {{columns: number, cell: number, heights: (number | null)[]}} Relief In centimetres, at the centres of the cells. */

/**
 * Written by crates/report/src/stack.rs.
 * @typedef {object} Stack
 * @property {{map: number, stairs: number[]}[]} floors Each with the flights and landings that are shown with it.
 * @property {boolean} isStacked Some floors lie above each other.
 * @property {{elevation: number, flight: Flight | null, relief: Relief | null}[]} maps
 * @property {{speed: number, acceleration: number}[]} drives Of the lifts.
 */

/** A map's outline reaches this many metres into each flight, as `Portal::STUB` says. */
const STUB = 0.8;
/** Metres within which a corner lies on a line. */
const SLACK = 0.02;

export class Building {
  /** @param {Run} run */
  constructor({ plans, stack }) {
    this.plans = plans;
    this.maps = stack.maps;
    this.floors = stack.floors;
    this.isStacked = stack.isStacked;
    /** For each map, the flights that end on it. */
    this.mouths = plans.map(() => /** @type {{mouth: Mouth, flight: Flight}[]} */ ([]));
    for (const { flight } of stack.maps) flight?.mouths.forEach((mouth) => this.mouths[mouth.map].push({ mouth, flight }));
    this.outlines = plans.map(({ floor }, map) => ringsOf(floor).map((ring) => this.withoutStubs(map, ring)).filter((ring) => ring.length >= 3));
    this.corners = this.outlines.map(outermost);
    /** For each map, the height of its highest ground. */
    this.peaks = stack.maps.map(({ relief }) => (relief?.heights ?? []).reduce((/** @type {number} */ most, height) => Math.max(most, (height ?? 0) / 100), 0));
    /** The last answer of `titlePoint` for each map. @type {{yaw: number, at: number[]}[]} */
    this.titles = [];
  }

  /**
   * Where a floor's name goes when the camera has gone so far round from the south.
   * @param {number} map
   * @param {number} yaw
   */
  titlePoint(map, yaw) {
    if (this.titles[map]?.yaw !== yaw) this.titles[map] = { yaw, at: crestOf(this.outlines[map], [-Math.sin(yaw), Math.cos(yaw)]) };
    return this.titles[map].at;
  }

  /** @param {number} map */
  isFloor(map) {
    return this.floors.some((floor) => floor.map === map);
  }

  /**
   * The maps that show a floor, or all floors for null. Flights come last.
   * @param {number | null} floor
   */
  mapsOf(floor) {
    const picked = this.floors.find(({ map }) => map === floor);
    const maps = picked ? [picked.map, ...picked.stairs] : [...this.maps.keys()];
    return maps.sort((a, b) => Number(this.maps[a].flight !== null) - Number(this.maps[b].flight !== null));
  }

  /**
   * The rectangle that holds some maps, in the script's coordinates.
   * @param {number[]} maps
   */
  bounds(maps) {
    return boundsOf(maps.flatMap((map) => [this.plans[map].origin, this.toWorld(map, this.plans[map].size)]));
  }

  /**
   * @param {number} map
   * @param {number[]} point In the map's frame.
   */
  toWorld(map, [x, y]) {
    const { origin } = this.plans[map];
    return [origin[0] + x, origin[1] + y];
  }

  /**
   * The elevation of a place, without its relief. It is what grows when the storeys are pulled apart.
   * @param {number} map
   * @param {number} x
   * @param {number} y
   */
  elevationAt(map, x, y) {
    const { flight, elevation } = this.maps[map];
    if (!flight) return elevation;
    const { start, axis, run, mouths } = flight;
    const share = Math.max(0, Math.min(1, ((x - start[0]) * axis[0] + (y - start[1]) * axis[1]) / run));
    return this.maps[mouths[0].map].elevation * (1 - share) + this.maps[mouths[1].map].elevation * share;
  }

  /**
   * The height of the ground above its map.
   * @param {number} map
   * @param {number} x
   * @param {number} y
   */
  reliefAt(map, x, y) {
    const { relief } = this.maps[map];
    if (!relief) return 0;
    const { columns, cell, heights } = relief;
    const across = Math.max(0, Math.min(columns - 1, x / cell - 0.5));
    const up = Math.max(0, Math.min(heights.length / columns - 1, y / cell - 0.5));
    let sum = 0;
    let weights = 0;
    for (let row = Math.floor(up); row <= Math.ceil(up); row++) {
      for (let column = Math.floor(across); column <= Math.ceil(across); column++) {
        const height = heights[row * columns + column];
        if (height === null) continue;
        const weight = (1 - Math.abs(column - across)) * (1 - Math.abs(row - up));
        sum += weight * height;
        weights += weight;
      }
    }
    return weights > 0 ? sum / weights / 100 : 0;
  }

  /**
   * Draws back the corners that reach into a flight, so that the outline ends at the first step.
   * @param {number} map
   * @param {Ring} ring
   */
  withoutStubs(map, ring) {
    const drawnBack = ring.map((corner) => {
      for (const { mouth, flight } of this.mouths[map]) {
        const { past, aside } = offsets(mouth, corner);
        const endsStub = [STUB, Math.min(STUB, flight.run / 2)].some((depth) => Math.abs(past - depth) < SLACK);
        if (endsStub && aside < flight.width / 2 + SLACK) return corner.map((value, axis) => value - past * mouth.beyond[axis]);
      }
      return corner;
    });
    return drawnBack.filter(([x, y], i) => {
      const [nextX, nextY] = drawnBack[(i + 1) % ring.length];
      return Math.hypot(nextX - x, nextY - y) > 1e-3;
    });
  }

  /**
   * Whether a point of a map's outline is where a flight begins, so that no wall stands there.
   * @param {number} map
   * @param {number[]} point
   */
  isAtMouth(map, point) {
    return this.mouths[map].some(({ mouth, flight }) => {
      const { past, aside } = offsets(mouth, point);
      return Math.abs(past) < SLACK && aside < flight.width / 2 + SLACK;
    });
  }
}

/**
 * How far a point lies past a mouth's line, and how far to either side of its middle.
 * @param {Mouth} mouth
 * @param {number[]} point
 */
function offsets({ at, beyond }, [x, y]) {
  const [dx, dy] = [x - at[0], y - at[1]];
  return { past: dx * beyond[0] + dy * beyond[1], aside: Math.abs(dy * beyond[0] - dx * beyond[1]) };
}
