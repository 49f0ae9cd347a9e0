// Draws doors, hazards and congestion as they stand at one moment.

/** @import { Scene } from "throng/scene.js" */

/**
 * @typedef {object} Obstacle
 * @property {string} name
 * @property {number} map
 * @property {number[]} at
 * @property {string} path A door's or a jam's area, or what a hazard can reach.
 * @property {number[][]} changes A time and two values: a hazard's radii, or twice 1 while closed or congested.
 */

/** @typedef {Record<"doors" | "hazards" | "jams", Obstacle[]>} History */

/**
 * The two values at a time.
 * @param {Obstacle} obstacle
 * @param {number} time
 */
function valuesAt({ changes }, time) {
  return changes.findLast((change) => change[0] <= time + 1e-6)?.slice(1) ?? [0, 0];
}

export class Obstacles {
  /**
   * @param {Scene} scene
   * @param {History} history
   */
  constructor(scene, { doors, hazards, jams }) {
    const shaped = (/** @type {Obstacle} */ obstacle) => ({ ...obstacle, shape: new Path2D(obstacle.path) });
    this.scene = scene;
    this.doors = doors.map(shaped);
    this.hazards = hazards.map(shaped);
    this.jams = jams.map(shaped);
    this.canBlock = doors.length + hazards.length > 0;
  }

  /**
   * @param {number} map
   * @param {number} time
   */
  draw(map, time) {
    const { scene } = this;
    const { pen, colours } = scene;
    const within = (/** @type {Path2D} */ shape, /** @type {() => void} */ paint) => {
      pen.save();
      pen.clip(shape);
      paint();
      pen.restore();
    };
    for (const jam of this.jams.filter((jam) => jam.map === map && valuesAt(jam, time)[1] > 0)) {
      within(scene.plans[map].floor, () => scene.fill(jam.shape, colours.warn, 0.2));
      scene.stroke(jam.shape, colours.warn, { dashed: true });
    }
    for (const hazard of this.hazards.filter((hazard) => hazard.map === map)) {
      valuesAt(hazard, time).forEach((radius, isOuter) => {
        const disc = new Path2D();
        disc.arc(hazard.at[0], hazard.at[1], radius, 0, 2 * Math.PI);
        within(hazard.shape, () => scene.fill(disc, colours.bad, isOuter ? 0.16 : 0.5));
      });
    }
    for (const door of this.doors.filter((door) => door.map === map)) {
      const closed = valuesAt(door, time)[1] > 0;
      if (closed) scene.fill(door.shape, colours.wall);
      scene.stroke(door.shape, colours.wall, closed ? { pixels: 2 } : { dashed: true, opacity: 0.6 });
    }
  }

  /**
   * @param {number} map
   * @param {number} time
   */
  labels(map, time) {
    const { bad, ink, warn } = this.scene.colours;
    const named = (/** @type {Obstacle[]} */ obstacles, /** @type {string} */ colour, suffix = "") =>
      obstacles.filter((each) => each.map === map && valuesAt(each, time)[1] > 0).map(({ name, at }) => ({ name: name + suffix, at, colour }));
    return [...named(this.hazards, bad), ...named(this.doors, ink, " closed"), ...named(this.jams, warn)];
  }
}
