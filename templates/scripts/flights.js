// Models a flight: stairs, a ramp or an escalator.

import { MARK_HEIGHT, SLAB_DEPTH, WALL_HEIGHT } from "throng/fabric.js";
import { shaded } from "throng/mesh.js";

/** @import { Building, Flight } from "throng/building.js" */
/** @import { Materials } from "throng/colours.js" */
/** @import { Model, Vertex } from "throng/mesh.js" */

const MOST_STEPS = 200;
/** The depth of an escalator's steps, and of a handrail, in metres. */
const ESCALATOR_TREAD = 0.4;
const RAIL_DEPTH = 0.06;

/**
 * @param {Building} building
 * @param {number} map
 * @param {Materials} materials
 * @param {Model} model
 */
export function addFlight(building, map, materials, { solid, clear }) {
  const { start, axis, run, width, tread, belt } = /** @type {Flight} */ (building.maps[map].flight);
  const half = width / 2;
  /**
   * So many metres along the flight and to the left of its middle. It has the elevation of the slope at `level` metres along.
   * @param {number} along
   * @param {number} left
   * @returns {Vertex}
   */
  const at = (along, left, { level = along, height = 0 } = {}) => [
    start[0] + along * axis[0] - left * axis[1],
    start[1] + along * axis[1] + left * axis[0],
    building.elevationAt(map, start[0] + level * axis[0], start[1] + level * axis[1]),
    height,
  ];
  /** @type {(left: number, from: number, to: number) => Vertex[]} */
  const band = (left, from, to) => [at(0, left, { height: from }), at(run, left, { height: from }), at(run, left, { height: to }), at(0, left, { height: to })];
  /** @type {(height: number) => Vertex[]} */
  const slope = (height) => [at(0, -half, { height }), at(run, -half, { height }), at(run, half, { height }), at(0, half, { height })];

  const colour = belt === 0 ? materials.step : materials.belt;
  const rises = at(run, 0)[2] - at(0, 0)[2];
  const hasSteps = tread !== null && rises !== 0;
  solid.face(slope(hasSteps ? -SLAB_DEPTH : 0), shaded(colour, hasSteps ? 0.25 : 0.06));
  const count = hasSteps ? Math.max(1, Math.min(MOST_STEPS, Math.round(run / (belt === 0 ? tread : ESCALATOR_TREAD)))) : 0;
  for (let step = 0; step < count; step++) {
    const ends = [step, step + 1].map((number) => (number * run) / count);
    const [nose, back] = rises > 0 ? ends : ends.reverse();
    const upper = (/** @type {number} */ left) => at(nose, left, { level: back });
    solid.face([upper(-half), at(back, -half), at(back, half), upper(half)], colour);
    solid.face([at(nose, half), at(nose, -half), upper(-half), upper(half)], shaded(colour, 0.2));
    for (const left of [-half, half]) solid.face([at(nose, left), at(back, left), upper(left)], shaded(colour, 0.14));
  }
  for (const left of [-half, half]) {
    solid.face(band(left, -SLAB_DEPTH, 0), shaded(colour, 0.14));
    clear.face(band(left, 0, WALL_HEIGHT), materials.glass);
    solid.face(band(left, WALL_HEIGHT - RAIL_DEPTH, WALL_HEIGHT), materials.cut);
  }

  if (belt === 0) return;
  // Arrows show which way it moves. They lie level, above the steps that they cover.
  const length = Math.sign(belt) * Math.min(ESCALATOR_TREAD, run / 8);
  for (const along of [0.25 * run, 0.5 * run, 0.75 * run]) {
    const over = { level: along + 2 * Math.sign(rises) * Math.abs(length), height: MARK_HEIGHT };
    solid.face([at(along - length, -0.6 * half, over), at(along + length, 0, over), at(along - length, 0.6 * half, over)], materials.slab);
  }
}
