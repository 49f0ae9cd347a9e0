// Coloured triangles in one map's frame. The light is fixed, so their shading is worked out here.

import { edgesOf, outward, trapezoids } from "throng/polygons.js";

/** @import { Ring } from "throng/polygons.js" */

/** @typedef {number[]} Vertex x, y, an elevation that grows when the storeys are pulled apart, and a height above it that does not. */
/** @typedef {number[]} Colour Red, green, blue and opacity, from 0 to 255. */

/** Four floats and a colour. */
export const VERTEX_BYTES = 20;
/** The way to the light in plan. */
export const LIGHT = [-0.55, -0.83];

/**
 * @param {Colour} colour
 * @param {number} opacity From 0 to 1.
 */
export function faded([red, green, blue], opacity) {
  return [red, green, blue, 255 * opacity];
}

/**
 * Shade is a little blue.
 * @param {Colour} colour
 * @param {number} shade From 0 for none to 1 for black.
 */
export function shaded([red, green, blue, opacity], shade) {
  return [red * (1 - shade), green * (1 - 0.92 * shade), blue * (1 - 0.75 * shade), opacity];
}

export class Mesh {
  constructor() {
    this.bytes = new Uint8ClampedArray(0);
    this.floats = new Float32Array(0);
    /** Of vertices. */
    this.count = 0;
  }

  /**
   * @param {Vertex} vertex
   * @param {Colour} colour
   */
  add(vertex, colour) {
    const at = this.count++ * VERTEX_BYTES;
    if (at === this.bytes.length) {
      const larger = new Uint8ClampedArray(Math.max(64 * VERTEX_BYTES, 2 * at));
      larger.set(this.bytes);
      this.bytes = larger;
      this.floats = new Float32Array(larger.buffer);
    }
    this.floats.set(vertex, at / 4);
    this.bytes.set(colour, at + 16);
  }

  /**
   * A convex face.
   * @param {Vertex[]} corners
   * @param {Colour[]} colours One for all corners, or one for each.
   */
  face(corners, ...colours) {
    for (let last = 2; last < corners.length; last++) {
      for (const i of [0, last - 1, last]) this.add(corners[i], colours[i] ?? colours[0]);
    }
  }

  /**
   * An upright face that looks to the right of its lower edge. It is darker toward its foot.
   * @param {Vertex[]} corners The two ends of its lower edge, and then the upper edge backward.
   * @param {Colour} colour
   */
  side(corners, colour) {
    const [x, y] = outward(corners[0], corners[1]);
    const shade = 0.15 - 0.09 * (x * LIGHT[0] + y * LIGHT[1]);
    const [foot, top] = [shaded(colour, shade + 0.05), shaded(colour, shade - 0.03)];
    this.face(corners, foot, foot, top, top);
  }

  /**
   * The sides of an area.
   * @param {Ring[]} rings
   * @param {(corner: number[]) => Vertex} lower
   * @param {(corner: number[]) => Vertex} upper
   * @param {Colour} colour
   */
  sides(rings, lower, upper, colour) {
    for (const [a, b] of rings.flatMap(edgesOf)) this.side([lower(a), lower(b), upper(b), upper(a)], colour);
  }

  /**
   * An area that looks up.
   * @param {Ring[]} rings
   * @param {(corner: number[]) => Vertex} place
   * @param {Colour} colour
   */
  area(rings, place, colour) {
    for (const piece of trapezoids(rings)) this.face(piece.map(place), colour);
  }

  /**
   * An area's sides and its top.
   * @param {Ring[]} rings
   * @param {(corner: number[]) => Vertex} lower
   * @param {(corner: number[]) => Vertex} upper
   * @param {Colour} colour
   */
  block(rings, lower, upper, colour) {
    this.sides(rings, lower, upper, colour);
    this.area(rings, upper, colour);
  }
}

/** The meshes of one map, by when they are drawn. */
export class Model {
  constructor() {
    this.solid = new Mesh();
    /** The floor's surface. Pictures are laid on it, and it lets the floors below show through. */
    this.slab = new Mesh();
    /** Glass, shadows and marks on the floor. */
    this.clear = new Mesh();
  }
}
