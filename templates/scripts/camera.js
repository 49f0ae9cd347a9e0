// Which part of the plan the canvas shows. Its points are in the script's coordinates.

/** Pixels around the whole of what is shown. */
export const MARGIN = 18;
/** Pixels to a metre at the closest. */
export const CLOSEST = 300;

export class Camera {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {() => void} changed
   */
  constructor(canvas, changed) {
    this.canvas = canvas;
    this.changed = changed;
    this.bounds = { low: [0, 0], high: [1, 1] };
    this.centre = [0, 0];
    /** 1 shows the whole plan. */
    this.zoom = 1;
  }

  get isWhole() {
    return this.zoom === 1;
  }

  /** The plan's width and height in metres. */
  get size() {
    const { low, high } = this.bounds;
    return high.map((value, axis) => value - low[axis]);
  }

  /** Pixels to a metre. */
  get scale() {
    const { canvas, size } = this;
    const fit = Math.min((canvas.clientWidth - 2 * MARGIN) / size[0], (canvas.clientHeight - 2 * MARGIN) / size[1]);
    return this.zoom * Math.max(fit, 1e-6);
  }

  /**
   * Takes another plan. A view that is zoomed in stays on its place if the plan has it.
   * @param {Camera["bounds"]} bounds
   */
  frame(bounds) {
    this.bounds = bounds;
    const hasCentre = this.centre.every((value, axis) => value >= bounds.low[axis] && value <= bounds.high[axis]);
    if (this.isWhole || !hasCentre) this.fit();
  }

  fit() {
    this.zoom = 1;
    this.moveTo(this.bounds.low.map((value, axis) => value + this.size[axis] / 2));
  }

  /** @param {number[]} point */
  moveTo(point) {
    const { low, high } = this.bounds;
    this.centre = point.map((value, axis) => Math.max(low[axis], Math.min(high[axis], value)));
    this.changed();
  }

  /** @param {number[]} pixel */
  toMap([x, y]) {
    const { scale, canvas, centre } = this;
    return [centre[0] + (x - canvas.clientWidth / 2) / scale, centre[1] - (y - canvas.clientHeight / 2) / scale];
  }

  /** @param {number[]} point */
  toScreen([x, y]) {
    const { scale, canvas, centre } = this;
    return [canvas.clientWidth / 2 + (x - centre[0]) * scale, canvas.clientHeight / 2 - (y - centre[1]) * scale];
  }

  /**
   * Keeps the place under one pixel where it is.
   * @param {number} factor
   * @param {number[]} [pixel]
   */
  zoomBy(factor, pixel = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]) {
    const before = this.toMap(pixel);
    this.zoom *= Math.min(factor, Math.max(1, CLOSEST / this.scale));
    if (this.zoom <= 1) return this.fit();
    const after = this.toMap(pixel);
    this.moveTo(this.centre.map((value, axis) => value + before[axis] - after[axis]));
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.moveTo([this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale]);
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  drag(dx, dy) {
    this.pan(dx, dy);
  }
}
