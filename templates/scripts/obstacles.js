// Draws doors, closed flights, lifts, hazards and congestion as they stand at one moment.

/** @import { Scene } from "throng/scene.js" */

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
function valuesAt({ changes }, time, atFirst = [0, 0]) {
  return changes.findLast((change) => change[0] <= time + 1e-6)?.slice(1) ?? atFirst;
}

export class Obstacles {
  /**
   * @param {Scene} scene
   * @param {History} history
   */
  constructor(scene, { doors, stairs, lifts, hazards, jams }) {
    const shaped = (/** @type {Obstacle} */ obstacle) => ({ ...obstacle, shape: new Path2D(obstacle.path) });
    this.scene = scene;
    this.doors = doors.map(shaped);
    this.hazards = hazards.map(shaped);
    this.jams = jams.map(shaped);
    this.stairs = stairs;
    this.landings = lifts.flatMap((lift) => lift.landings.map(({ map, at, car, door }) => ({ lift, map, at, car: new Path2D(car), door: new Path2D(door) })));
    this.canBlock = doors.length + stairs.length + lifts.length + hazards.length > 0;
  }

  /**
   * The stairs that a flight belongs to, if they are closed.
   * @param {number} map
   * @param {number} time
   */
  closedStairs(map, time) {
    return this.stairs.find((each) => each.maps.includes(map) && valuesAt(each, time)[1] > 0);
  }

  /**
   * A car is filled in on the floor where it last stopped.
   * @param {number} map
   * @param {number} time
   */
  drawLifts(map, time) {
    const { scene } = this;
    const { wall } = scene.colours;
    for (const { lift, car, door } of this.landings.filter((landing) => landing.map === map)) {
      const [stop, isOpen] = valuesAt(lift, time, [lift.landings[0].map, 0]);
      if (stop === map) scene.fill(car, wall, 0.25);
      scene.stroke(car, wall, { dashed: true, opacity: 0.6 });
      if (stop !== map || !isOpen) scene.stroke(door, wall, { pixels: 3 });
    }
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
    if (this.closedStairs(map, time)) scene.fill(scene.plans[map].floor, colours.wall, 0.6);
    this.drawLifts(map, time);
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
    const { bad, ink, soft, warn } = this.scene.colours;
    const named = (/** @type {Obstacle[]} */ obstacles, /** @type {string} */ colour, suffix = "") =>
      obstacles.filter((each) => each.map === map && valuesAt(each, time)[1] > 0).map(({ name, at }) => ({ name: name + suffix, at, colour }));
    const closed = this.closedStairs(map, time);
    const flights = closed ? [{ name: `${closed.name} closed`, at: this.scene.run.plans[map].size.map((length) => length / 2), colour: ink }] : [];
    const lifts = this.landings.filter((landing) => landing.map === map).map(({ lift, at }) => ({ name: lift.name, at, colour: soft }));
    return [...named(this.hazards, bad), ...named(this.doors, ink, " closed"), ...flights, ...named(this.jams, warn), ...lifts];
  }
}
