// The 3D view's camera. Its projection is parallel, as in an architect's axonometric, so storeys can be compared.

import { CLOSEST, MARGIN } from "throng/camera.js";
import { boundsOf } from "throng/polygons.js";

const LOWEST_PITCH = (3 * Math.PI) / 180;
/** Radians for each pixel of a drag. */
const TURN = 0.006;

export class Orbit {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} changed
   */
  constructor(canvas, changed) {
    this.canvas = canvas;
    this.changed = changed;
    /** How far the camera has gone round from the south toward the east, and how steeply it looks down. */
    this.yaw = this.pitch = 0;
    /** The angles that it has until it is turned. */
    this.first = { yaw: 0, pitch: Math.PI / 6 };
    this.isTurned = false;
    /** It shows everything, whichever way it is turned. */
    this.isWhole = true;
    /** The point in the middle of the picture, in the script's coordinates. */
    this.target = [0, 0, 0];
    /** Pixels to a metre, now and when everything is shown. */
    this.scale = this.wholeScale = 1;
    this.width = this.height = 1;
    /** All that is drawn lies within so many metres before and behind the target. */
    this.depth = 1;
    this.bounds = { low: [0, 0, 0], high: [0, 0, 0] };
    /** The unit vectors to the right, up the screen and into it. */
    this.right = this.up = this.ahead = [0.5, 0.5, 0.5];
  }

  /**
   * Gets ready to draw.
   * @param {number[][]} points They span what is shown.
   * @param {number} gutter Pixels to keep free on the left.
   */
  frame(points, gutter) {
    this.width = Math.max(1, this.canvas.clientWidth);
    this.height = Math.max(1, this.canvas.clientHeight);
    if (!this.isTurned) Object.assign(this, this.first);
    const [sinYaw, cosYaw, sinPitch, cosPitch] = [this.yaw, this.pitch].flatMap((angle) => [Math.sin(angle), Math.cos(angle)]);
    this.right = [cosYaw, sinYaw, 0];
    this.up = [-sinYaw * sinPitch, cosYaw * sinPitch, cosPitch];
    this.ahead = [-sinYaw * cosPitch, cosYaw * cosPitch, -sinPitch];
    this.bounds = boundsOf(points);

    const axes = [this.right, this.up, this.ahead];
    const { low, high } = boundsOf(points.map((point) => axes.map((axis) => dot(axis, point))));
    const [wide, tall] = [0, 1].map((axis) => Math.max(1, high[axis] - low[axis]));
    this.wholeScale = Math.max(1e-6, Math.min((this.width - 2 * MARGIN - gutter) / wide, (this.height - 2 * MARGIN) / tall));
    if (this.isWhole) {
      this.scale = this.wholeScale;
      const middle = low.map((value, axis) => (value + high[axis]) / 2);
      middle[0] -= gutter / 2 / this.scale;
      this.target = [0, 1, 2].map((axis) => dot(axes.map((vector) => vector[axis]), middle));
    }
    const own = dot(this.ahead, this.target);
    this.depth = 1.2 * Math.max(high[2] - own, own - low[2]) + 50;
  }

  /**
   * Gives a point's pixel, and the metres by which it lies behind the target.
   * @param {number} x
   * @param {number} y
   * @param {number} z
   */
  project(x, y, z, into = [0, 0, 0]) {
    const { target, right, up, ahead, scale } = this;
    const dx = x - target[0];
    const dy = y - target[1];
    const dz = z - target[2];
    into[0] = this.width / 2 + scale * (right[0] * dx + right[1] * dy);
    into[1] = this.height / 2 - scale * (up[0] * dx + up[1] * dy + up[2] * dz);
    into[2] = ahead[0] * dx + ahead[1] * dy + ahead[2] * dz;
    return into;
  }

  /** The same projection for a shader, row by row, of points that are measured from the target. */
  toClip() {
    const factors = [(2 * this.scale) / this.width, (2 * this.scale) / this.height, 1 / this.depth];
    return [this.right, this.up, this.ahead].flatMap((axis, row) => axis.map((value) => value * factors[row]));
  }

  /** Shows everything, from the first angle. */
  fit() {
    Object.assign(this, { isTurned: false, isWhole: true });
    this.changed();
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  drag(dx, dy) {
    this.yaw -= dx * TURN;
    this.pitch = Math.max(LOWEST_PITCH, Math.min(Math.PI / 2, this.pitch + dy * TURN));
    this.isTurned = true;
    this.changed();
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    const { right, up, ahead, scale } = this;
    const { low, high } = this.bounds;
    const moved = this.target.map((value, axis) => value + (dy * up[axis] - dx * right[axis]) / scale);
    // The camera turns about its target, so that slides along the line of sight to stay at the building's height.
    const slide = (Math.max(low[2], Math.min(high[2], moved[2])) - moved[2]) / ahead[2];
    const reach = Math.hypot(...high.map((value, axis) => value - low[axis]));
    this.target = moved.map((value, axis) => Math.max(low[axis] - reach, Math.min(high[axis] + reach, value + slide * ahead[axis])));
    this.isWhole = false;
    this.changed();
  }

  /**
   * Keeps the place under one pixel where it is.
   * @param {number} factor
   * @param {number[]} [pixel]
   */
  zoomBy(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const before = this.scale;
    this.scale = Math.max(this.wholeScale, Math.min(CLOSEST, before * factor));
    const shift = 1 - this.scale / before;
    this.pan((x - this.width / 2) * shift, (y - this.height / 2) * shift);
    this.isWhole = this.scale === this.wholeScale;
  }
}

/**
 * @param {number[]} a
 * @param {number[]} b
 */
function dot(a, b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
