// Draws doors, closed flights, lifts, hazards and congestion in plan, as they stand at one moment.

import { closedStairs, isActive, lastStop, valuesAt } from "throng/history.js";

/** @import { History, Obstacle } from "throng/history.js" */
/** @import { Scene } from "throng/scene.js" */

export class Obstacles {
  /**
   * @param {Scene} scene
   * @param {History} history
   */
  constructor(scene, { doors, lifts, hazards, jams }) {
    const shaped = (/** @type {Obstacle} */ obstacle) => ({ ...obstacle, shape: new Path2D(obstacle.path) });
    this.scene = scene;
    this.doors = doors.map(shaped);
    this.hazards = hazards.map(shaped);
    this.jams = jams.map(shaped);
    this.landings = lifts.flatMap((lift) => lift.landings.map(({ map, car, door }) => ({ lift, map, car: new Path2D(car), door: new Path2D(door) })));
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
      const { map: stop, isOpen } = lastStop(lift, time);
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
    for (const jam of this.jams.filter((jam) => jam.map === map && isActive(jam, time))) {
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
    if (closedStairs(scene.run.obstacles, map, time)) scene.fill(scene.plans[map].floor, colours.wall, 0.6);
    this.drawLifts(map, time);
    for (const door of this.doors.filter((door) => door.map === map)) {
      const closed = isActive(door, time);
      if (closed) scene.fill(door.shape, colours.wall);
      scene.stroke(door.shape, colours.wall, closed ? { pixels: 2 } : { dashed: true, opacity: 0.6 });
    }
  }
}
