// Which part of the map the canvas shows, and the gestures that change it.

const MARGIN = 18;
/** Pixels to a metre at the closest. */
const CLOSEST = 300;
/** A press that moves no further than this many pixels is a click. */
const CLICK_SLACK = 5;

export class Camera {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {{change: () => void, click: (x: number, y: number) => void}} listeners
   */
  constructor(canvas, listeners) {
    this.canvas = canvas;
    this.listeners = listeners;
    /** The map's width and height in metres. */
    this.size = [1, 1];
    this.centre = [0, 0];
    /** 1 shows the whole map. */
    this.zoom = 1;
    /** @type {Map<number, [number, number]>} */
    this.pointers = new Map();
    this.travel = 0;

    canvas.addEventListener("pointerdown", (event) => {
      canvas.setPointerCapture(event.pointerId);
      this.travel = this.pointers.size > 0 ? Infinity : 0;
      this.pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointermove", (event) => this.drag(event));
    canvas.addEventListener("pointercancel", (event) => this.pointers.delete(event.pointerId));
    canvas.addEventListener("pointerup", (event) => {
      if (this.pointers.delete(event.pointerId) && this.travel <= CLICK_SLACK) {
        listeners.click(...this.toMap(event.offsetX, event.offsetY));
      }
    });
    const wheel = (/** @type {WheelEvent} */ event) => {
      // With the whole map in view, scrolling down still scrolls the page.
      if (this.zoom === 1 && event.deltaY > 0 && !event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-Math.max(-100, Math.min(100, event.deltaY)) / 300), [event.offsetX, event.offsetY]);
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
  }

  /** Pixels to a metre. */
  get scale() {
    const { clientWidth, clientHeight } = this.canvas;
    const fit = Math.min((clientWidth - 2 * MARGIN) / this.size[0], (clientHeight - 2 * MARGIN) / this.size[1]);
    return this.zoom * Math.max(fit, 1e-6);
  }

  /** @param {number[]} size */
  fit(size = this.size) {
    this.size = size;
    this.zoom = 1;
    this.moveTo(size[0] / 2, size[1] / 2);
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  moveTo(x, y) {
    this.centre = [x, y].map((value, axis) => Math.max(0, Math.min(this.size[axis], value)));
    this.canvas.classList.toggle("zoomed", this.zoom > 1);
    this.listeners.change();
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {[number, number]}
   */
  toMap(x, y) {
    const { scale, canvas, centre } = this;
    return [centre[0] + (x - canvas.clientWidth / 2) / scale, centre[1] - (y - canvas.clientHeight / 2) / scale];
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {[number, number]}
   */
  toScreen(x, y) {
    const { scale, canvas, centre } = this;
    return [canvas.clientWidth / 2 + (x - centre[0]) * scale, canvas.clientHeight / 2 - (y - centre[1]) * scale];
  }

  /**
   * Keeps the place under one pixel where it is.
   * @param {number} factor
   * @param {[number, number]} [pixel]
   */
  zoomBy(factor, pixel = [this.canvas.clientWidth / 2, this.canvas.clientHeight / 2]) {
    const before = this.toMap(...pixel);
    this.zoom *= Math.min(factor, Math.max(1, CLOSEST / this.scale));
    if (this.zoom <= 1) return this.fit();
    const after = this.toMap(...pixel);
    this.moveTo(this.centre[0] + before[0] - after[0], this.centre[1] + before[1] - after[1]);
  }

  /** @param {PointerEvent} event */
  drag({ pointerId, offsetX, offsetY }) {
    const last = this.pointers.get(pointerId);
    if (!last) return;
    const [dx, dy] = [offsetX - last[0], offsetY - last[1]];
    const other = [...this.pointers.values()].find((pointer) => pointer !== last);
    this.pointers.set(pointerId, [offsetX, offsetY]);
    this.travel += Math.hypot(dx, dy);
    if (other) {
      const apart = (/** @type {number[]} */ [x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      this.zoomBy(apart([offsetX, offsetY]) / apart(last), other);
    } else {
      this.moveTo(this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale);
    }
  }
}
