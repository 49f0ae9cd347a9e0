// Models what changes during a run: doors, lift cars, hazards and jams. Lift shafts are here too.

import { MARK_HEIGHT, above } from "throng/fabric.js";
import { carElevation, isActive, lastStop, valuesAt } from "throng/history.js";
import { Model, faded } from "throng/mesh.js";
import { outermost, ringsOf } from "throng/polygons.js";

/** @import { Building } from "throng/building.js" */
/** @import { Materials } from "throng/colours.js" */
/** @import { Lift, Obstacle } from "throng/history.js" */
/** @import { Vertex } from "throng/mesh.js" */
/** @import { Run } from "throng/player.js" */
/** @import { Ring } from "throng/polygons.js" */

/** In metres. */
const DOOR_HEIGHT = 2;
const CAR_HEIGHT = 2.25;
const HAZARD_HEIGHT = 2.2;
const POST_WIDTH = 0.09;

/**
 * @param {number} elevation
 * @param {number} height
 * @returns {(point: number[]) => Vertex}
 */
function level(elevation, height) {
  return ([x, y]) => [x, y, elevation, height];
}

/**
 * A post at each corner of a lift's car.
 * @param {Ring[]} car
 * @returns {Ring[]}
 */
function posts(car) {
  const half = POST_WIDTH / 2;
  return outermost(car).map(([x, y]) => [[x - half, y - half], [x + half, y - half], [x + half, y + half], [x - half, y + half]]);
}

/**
 * Adds each storey of the shafts to the model of the floor at its foot.
 * @param {Run} run
 * @param {Materials} materials
 * @param {Model[]} models By map.
 */
export function addShafts({ obstacles, stack }, materials, models) {
  for (const { landings } of obstacles.lifts) {
    landings.forEach(({ map, car }, index) => {
      const next = landings[index + 1];
      const foot = level(stack.maps[map].elevation, 0);
      const head = level(stack.maps[next?.map ?? map].elevation, next ? 0 : CAR_HEIGHT + 0.3);
      models[map].solid.block(posts(ringsOf(car)), foot, head, materials.belt);
      models[map].clear.sides(ringsOf(car), foot, head, materials.glass);
    });
  }
}

export class Fittings {
  /**
   * @param {Run} run
   * @param {Building} building
   * @param {Materials} materials
   * @param {number} time
   */
  constructor(run, building, materials, time) {
    this.building = building;
    this.materials = materials;
    this.time = time;
    /** By map. @type {Map<number, Model>} */
    this.models = new Map();
    const { doors, hazards, jams, lifts } = run.obstacles;
    doors.forEach((door) => this.addDoor(door));
    jams.filter((jam) => isActive(jam, time)).forEach((jam) => this.addJam(jam));
    hazards.filter((hazard) => isActive(hazard, time)).forEach((hazard) => this.addHazard(hazard));
    /** The elevation of each lift's car. */
    this.cars = lifts.map((_, index) => carElevation(run, index, time));
    lifts.forEach((lift, index) => this.addCar(lift, this.cars[index]));
  }

  /** @param {number} map */
  modelOf(map) {
    const model = this.models.get(map) ?? new Model();
    this.models.set(map, model);
    return model;
  }

  /**
   * An open door is only a mark on the floor.
   * @param {Obstacle} door
   */
  addDoor(door) {
    const { building, materials } = this;
    const { solid, clear } = this.modelOf(door.map);
    const onFloor = above(building, door.map, MARK_HEIGHT);
    if (isActive(door, this.time)) solid.block(ringsOf(door.path), onFloor, above(building, door.map, DOOR_HEIGHT), materials.door);
    else clear.area(ringsOf(door.path), onFloor, faded(materials.door, 0.45));
  }

  /** @param {Obstacle} jam Its path is a circle, and its label lies at the top of that. */
  addJam({ map, path, at }) {
    const [rightmost, y] = path.slice(1, path.indexOf("a")).split(" ").map(Number);
    const radius = rightmost - at[0];
    const circle = Array.from({ length: 40 }, (_, i) => [at[0] + radius * Math.cos((i * Math.PI) / 20), y + radius * Math.sin((i * Math.PI) / 20)]);
    this.modelOf(map).clear.face(circle.map(above(this.building, map, MARK_HEIGHT)), faded(this.materials.warn, 0.22));
  }

  /**
   * Its core is a column, and the area that people shun lies flat around that.
   * @param {Obstacle} hazard
   */
  addHazard(hazard) {
    const { map, at, path } = hazard;
    const { clear } = this.modelOf(map);
    const { bad } = this.materials;
    const [reach] = ringsOf(path);
    const within = (/** @type {number} */ radius) =>
      reach.map(([x, y]) => {
        const share = Math.min(1, radius / (Math.hypot(x - at[0], y - at[1]) || 1));
        return [at[0] + share * (x - at[0]), at[1] + share * (y - at[1])];
      });
    const [inner, outer] = valuesAt(hazard, this.time).map(within);
    const [onFloor, top] = [MARK_HEIGHT, HAZARD_HEIGHT].map((height) => above(this.building, map, height));
    clear.face([at, ...outer, outer[0]].map(onFloor), faded(bad, 0.2));
    clear.face([at, ...inner, inner[0]].map(onFloor), faded(bad, 0.55));
    const [dense, thin] = [faded(bad, 0.45), faded(bad, 0.03)];
    inner.forEach((a, i) => {
      const b = inner[(i + 1) % inner.length];
      clear.face([onFloor(a), onFloor(b), top(b), top(a)], dense, dense, thin, thin);
    });
  }

  /**
   * A car belongs to the floor that it is at or above.
   * @param {Lift} lift
   * @param {number} elevation
   */
  addCar(lift, elevation) {
    const { building, materials } = this;
    const landing = lift.landings.findLast(({ map }) => building.maps[map].elevation <= elevation + 1e-3) ?? lift.landings[0];
    const { solid, clear } = this.modelOf(landing.map);
    const car = ringsOf(landing.car);
    const [under, floor, roof] = [-0.15, 2 * MARK_HEIGHT, CAR_HEIGHT].map((height) => level(elevation, height));
    solid.block(car, under, floor, materials.car);
    clear.block(car, floor, roof, faded(materials.car, 0.28));
    if (lastStop(lift, this.time).isOpen) return;
    const [[a, b]] = ringsOf(landing.door);
    const top = level(elevation, DOOR_HEIGHT);
    clear.face([floor(a), floor(b), top(b), top(a)], faded(materials.car, 0.6));
  }
}
