// Models the parts of a floor or a landing that never move: its slab, walls and goals.

import { LIGHT, faded, shaded } from "throng/mesh.js";
import { areaOf, boundsOf, diced, edgesOf, outward, ringsOf, thicknessOf, trapezoids } from "throng/polygons.js";

/** @import { Building } from "throng/building.js" */
/** @import { Materials } from "throng/colours.js" */
/** @import { Model, Vertex } from "throng/mesh.js" */
/** @import { Ring } from "throng/polygons.js" */

/** In metres. Walls are cut off low enough to see people over them. */
export const WALL_HEIGHT = 0.9;
export const SLAB_DEPTH = 0.22;
/** Two walls back to back fill the usual gap between rooms. */
const WALL_THICKNESS = 0.1;
const SHADOW_WIDTH = 0.4;
/** Marks lie this far above the floor. */
export const MARK_HEIGHT = 0.03;
/** A hole in an upper floor that is thinner than this is a wall, a column or furniture. */
const THICKEST_SOLID = 1;

/**
 * Puts a map's points at some height above its ground.
 * @param {Building} building
 * @param {number} map
 * @param {number} height
 * @returns {(point: number[]) => Vertex}
 */
export function above(building, map, height) {
  return ([x, y]) => [x, y, building.elevationAt(map, x, y), building.reliefAt(map, x, y) + height];
}

export class Fabric {
  /**
   * @param {Building} building
   * @param {number} map
   * @param {Materials} materials
   * @param {Model} model
   */
  constructor(building, map, materials, model) {
    this.building = building;
    this.map = map;
    this.materials = materials;
    this.model = model;
    this.rings = building.outlines[map];
    this.relief = building.maps[map].relief;
    this.ground = above(building, map, 0);
    this.top = above(building, map, WALL_HEIGHT);
    /** @type {(point: number[]) => Vertex} */
    this.underside = ([x, y]) => [x, y, building.maps[map].elevation, -SLAB_DEPTH];
  }

  /** It has glass for walls, so that a queue on the stairs can be seen. */
  addLanding() {
    const { model, materials, rings, ground, top } = this;
    model.solid.block(rings, this.underside, ground, materials.step);
    for (const [a, b] of rings.flatMap(edgesOf).filter((edge) => this.hasWall(edge))) {
      model.clear.side([ground(a), ground(b), top(b), top(a)], materials.glass);
    }
  }

  addFloor() {
    const { building, map, rings } = this;
    this.addSlab();
    const lowest = Math.min(...building.floors.map((floor) => building.maps[floor.map].elevation));
    const thickest = building.maps[map].elevation === lowest ? Infinity : THICKEST_SOLID;
    /** A hole with one of these in it is no solid block. */
    const landmarks = [...rings.filter((ring) => areaOf(ring) > 0).map((ring) => ring[0]), ...building.mouths[map].map(({ mouth }) => mouth.at)];
    for (const ring of rings) {
      const { low, high } = boundsOf(ring);
      const isInside = (/** @type {number[]} */ point) => point.every((value, axis) => value > low[axis] - 0.02 && value < high[axis] + 0.02);
      const thickness = thicknessOf(ring);
      const isSolid = areaOf(ring) < 0 && thickness > WALL_THICKNESS / 2 && thickness < thickest && !landmarks.some(isInside);
      if (isSolid) this.addSolid(ring);
      else this.addWalls(ring);
    }
  }

  addSlab() {
    const { model, materials, relief, building, map } = this;
    if (!relief) return model.slab.area(this.rings, this.ground, materials.slab);
    const { cell } = relief;
    const colourAt = (/** @type {number[]} */ [x, y]) => {
      const heightAt = (/** @type {number} */ step) => building.reliefAt(map, x + step * LIGHT[0], y + step * LIGHT[1]);
      const slope = (heightAt(cell) - heightAt(-cell)) / (2 * cell);
      const lowness = 1 - building.reliefAt(map, x, y) / Math.max(0.5, building.peaks[map]);
      return shaded(materials.slab, 0.06 * lowness + Math.min(0.25, 0.5 * Math.abs(slope) + 0.2 * slope));
    };
    for (const piece of diced(trapezoids(this.rings), cell)) model.slab.face(piece.map(this.ground), ...piece.map(colourAt));
  }

  /** @param {number[][]} edge */
  hasWall([a, b]) {
    return !this.building.isAtMouth(this.map, [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2]);
  }

  /**
   * On a relief, long edges get more corners, so that their walls follow the ground.
   * @param {Ring} ring
   */
  followingGround(ring) {
    const { relief } = this;
    if (!relief) return ring;
    return edgesOf(ring).flatMap(([a, b]) => {
      const count = Math.ceil(Math.hypot(b[0] - a[0], b[1] - a[1]) / relief.cell);
      return Array.from({ length: count }, (_, i) => a.map((value, axis) => value + ((b[axis] - value) * i) / count));
    });
  }

  /** @param {Ring} hole */
  addSolid(hole) {
    const { model, materials } = this;
    for (const edge of edgesOf(this.followingGround(hole))) this.addInnerFace(edge);
    const isWall = thicknessOf(hole) < 3 * WALL_THICKNESS;
    model.solid.area([hole], this.top, isWall ? materials.cut : materials.block);
  }

  /** @param {Ring} ring */
  addWalls(ring) {
    const { model, materials, underside, ground, top } = this;
    const edges = edgesOf(this.followingGround(ring));
    const normals = edges.map((edge) => (this.hasWall(edge) ? outward(edge[0], edge[1]) : undefined));
    edges.forEach(([a, b], i) => {
      const normal = normals[i];
      if (!normal) return model.solid.side([underside(a), underside(b), ground(b), ground(a)], materials.edge);
      const [before, after] = [normals.at(i - 1), normals[(i + 1) % edges.length]];
      const [backA, backB] = [mitred(a, normal, before), mitred(b, normal, after)];
      const faces = [[backA, backB], ...(before ? [] : [[a, backA]]), ...(after ? [] : [[backB, b]])];
      // A wall is as high behind as in front, whatever the ground does there.
      const level = (/** @type {typeof top} */ place) => (/** @type {number[]} */ point) => [...point, ...place(point === a || point === backA ? a : b).slice(2)];
      const [foot, head] = [ground, top].map(level);
      for (const [from, to] of faces) {
        model.solid.side([underside(from), underside(to), foot(to), foot(from)], this.relief ? materials.masonry : materials.edge);
        model.solid.side([foot(from), foot(to), head(to), head(from)], materials.masonry);
      }
      model.solid.face([a, backA, backB, b].map(head), materials.cut);
      this.addInnerFace([a, b]);
    });
  }

  /**
   * The side of a wall that people see, and the shadow at its foot.
   * @param {number[][]} edge
   */
  addInnerFace([a, b]) {
    const { model, materials, top } = this;
    // On a relief it reaches down past the ground beside it.
    const foot = this.relief ? this.underside : this.ground;
    model.solid.side([foot(b), foot(a), top(a), top(b)], materials.masonry);
    const normal = outward(a, b);
    const inside = (/** @type {number[]} */ point) => point.map((value, axis) => value - SHADOW_WIDTH * normal[axis]);
    const [dark, none] = [0.1, 0].map((opacity) => faded(materials.shadow, opacity));
    model.clear.face([a, b, inside(b), inside(a)].map(above(this.building, this.map, MARK_HEIGHT)), dark, dark, none, none);
  }

  /** A narrow goal stands up, since a wall would hide it. */
  addGoals() {
    const { building, map, model, materials, relief } = this;
    const onFloor = above(building, map, MARK_HEIGHT);
    for (const { path } of building.plans[map].goals) {
      const rings = ringsOf(path);
      const pieces = relief ? diced(trapezoids(rings), relief.cell) : trapezoids(rings);
      for (const piece of pieces) model.clear.face(piece.map(onFloor), faded(materials.good, 0.22));
      const narrow = rings.filter((ring) => areaOf(ring) > 0 && thicknessOf(ring) < THICKEST_SOLID);
      const inset = narrow.map((ring) => edgesOf(ring).map(([a, b], i) => mitred(a, outward(b, a), outward(a, ring.at(i - 1) ?? a), 0.02)));
      model.clear.block(inset, onFloor, above(building, map, WALL_HEIGHT + 0.15), faded(materials.good, 0.25));
    }
  }
}

/**
 * The corner behind a wall's end, where it meets the next wall if there is one.
 * @param {number[]} corner
 * @param {number[]} normal
 * @param {number[]} [next] The next wall's normal.
 */
function mitred(corner, normal, next = normal, thickness = WALL_THICKNESS) {
  const reach = thickness / Math.max(0.5, 1 + normal[0] * next[0] + normal[1] * next[1]);
  return corner.map((value, axis) => value + reach * (normal[axis] + next[axis]));
}
