// A large crowd seen from afar, written straight into pixels. That is many times quicker than a shape for each person.

import { pixelWord } from "throng/colours.js";

export class Specks {
  constructor() {
    this.canvas = document.createElement("canvas");
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d", { willReadFrequently: true }));
    this.image = new ImageData(1, 1);
  }

  /**
   * Draws a square for each dot, in the target's present coordinates.
   * @param {CanvasRenderingContext2D} target
   * @param {number[][]} dots For each colour: x, y, radius and angle in turn.
   * @param {string[]} palette
   */
  draw(target, dots, palette) {
    const { width, height } = target.canvas;
    if (this.image.width !== width || this.image.height !== height) {
      Object.assign(this.canvas, { width, height });
      this.image = new ImageData(width, height);
    }
    const pixels = new Uint32Array(this.image.data.buffer).fill(0);
    const { a, d, e, f } = target.getTransform();
    dots.forEach((values, colour) => {
      const word = pixelWord(palette[colour]);
      for (let i = 0; i < values.length; i += 4) {
        const side = Math.round(1.8 * values[i + 2] * a);
        const left = Math.round(values[i] * a + e - side / 2), top = Math.round(values[i + 1] * d + f - side / 2);
        if (left < 0 || top < 0 || left + side > width || top + side > height) continue;
        for (let y = top; y < top + side; y++) for (let x = left; x < left + side; x++) pixels[y * width + x] = word;
      }
    });
    this.pen.putImageData(this.image, 0, 0);
    target.save();
    target.resetTransform();
    target.drawImage(this.canvas, 0, 0);
    target.restore();
  }
}
