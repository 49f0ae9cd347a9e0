// Writes names on the canvas so that none covers another.

/** @typedef {{left: number, right: number, y: number, text?: string}} Box */

/** In pixels. */
const LINE_HEIGHT = 14;
/** A name is not repeated within this distance. */
const REPEAT_GAP = 70;

/** @param {string} weightAndSize */
export function pageFont(weightAndSize) {
  return `${weightAndSize} ${getComputedStyle(document.body).fontFamily}`;
}

export class Labels {
  /**
   * @param {CanvasRenderingContext2D} pen It works in pixels of the page.
   * @param {string} halo The colour around the letters.
   */
  constructor(pen, halo) {
    this.pen = pen;
    this.width = pen.canvas.clientWidth;
    this.height = pen.canvas.clientHeight;
    /** @type {Box[]} */
    this.taken = [];
    this.halo = halo;
    Object.assign(pen, { font: pageFont(`600 ${this.width < 500 ? 11 : 12}px`), textAlign: "left", textBaseline: "middle", lineJoin: "round" });
    pen.setLineDash([]);
  }

  /**
   * Writes a name at a pixel or a line above or below it. If none of those is free, it is left out.
   * @param {string} text
   * @param {number[]} pixel
   * @param {string} colour
   * @param {{anchor?: number, lines?: number[]}} [options] The share of the text that lies left of the pixel, and the lines to try.
   * @returns {Box | undefined}
   */
  write(text, [x, y], colour, { anchor = 0.5, lines = [0, -1, 1] } = {}) {
    const { pen, taken, width, height } = this;
    if (x < 0 || x > width || y < 0 || y > height) return undefined;
    const length = pen.measureText(text).width;
    const left = Math.max(4, Math.min(width - 4 - length, x - anchor * length));
    const boxes = lines.map((line) => ({ left, right: left + length, y: Math.max(LINE_HEIGHT / 2, Math.min(height - LINE_HEIGHT / 2, y + line * LINE_HEIGHT)), text }));
    if (taken.some((other) => other.text === text && Math.hypot(other.left - left, other.y - y) < REPEAT_GAP)) return undefined;
    const box = boxes.find((own) => !taken.some((other) => own.left < other.right + 6 && other.left < own.right + 6 && Math.abs(own.y - other.y) < LINE_HEIGHT - 1));
    if (!box) return undefined;
    taken.push(box);
    Object.assign(pen, { fillStyle: colour, strokeStyle: this.halo, lineWidth: 3 });
    pen.strokeText(text, box.left, box.y);
    pen.fillText(text, box.left, box.y);
    return box;
  }

  /**
   * @param {number} scale Pixels to a metre.
   * @param {string} colour
   */
  scaleBar(scale, colour) {
    const { pen, height } = this;
    const power = 10 ** Math.floor(Math.log10(110 / scale));
    const metres = power * ([5, 2].find((factor) => factor * power * scale <= 110) ?? 1);
    Object.assign(pen, { strokeStyle: colour, lineWidth: 1.5 });
    pen.stroke(new Path2D(`M12 ${height - 12}v5h${metres * scale}v-5`));
    this.write(`${Number(metres.toPrecision(1))} m`, [18 + metres * scale, height - 9], colour, { anchor: 0, lines: [0] });
    this.taken.push({ left: 12, right: 12 + metres * scale, y: height - 9 });
  }
}
