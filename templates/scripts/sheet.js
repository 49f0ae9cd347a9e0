// The replay's picture with its title, time and legends beneath it, for a saved picture or a frame of video.

import { clockText } from "throng/dom.js";
import { pageFont } from "throng/labels.js";
import { oneForEachScale } from "throng/underlays.js";

/** @import { Player } from "throng/player.js" */

/** In pixels of the page. */
const PADDING = 14;
const LINE_HEIGHT = 22;
const SWATCH = 11;
/** Of the legends of an underlay. */
const MOST_SCALES = 4;

export class Sheet {
  /**
   * @param {Player} player
   * @param {number} ratio The sheet's pixels to one of the page.
   */
  constructor(player, ratio) {
    this.player = player;
    this.ratio = ratio;
    this.width = player.canvas.clientWidth;
    /** Where the caption begins. */
    this.top = player.canvas.clientHeight;
    this.canvas = document.createElement("canvas");
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d", { alpha: false }));
    this.font = pageFont("12px");
    this.entries = this.layOutLegends();
    const height = (this.entries.at(-1)?.y ?? this.top) + LINE_HEIGHT;
    // Video encoders need even sides.
    this.canvas.width = 2 * Math.round((this.width * ratio) / 2);
    this.canvas.height = 2 * Math.round((height * ratio) / 2);
  }

  /** Each legend begins a line, and goes on to the next where it must. */
  layOutLegends() {
    const { pen, width } = this;
    const { view, run } = this.player;
    const scales = oneForEachScale(view.underlays).slice(0, MOST_SCALES);
    const legends = [
      { title: `People by ${view.colouring.name}`, legend: view.colouring.legend },
      ...(view.smoke ? [{ title: "Smoke", legend: view.smoke.legend }] : []),
      ...scales.map(({ title, map, legend }) => ({ title: scales.length > 1 ? `${title} on ${run.plans[map].name}` : title, legend })),
    ];
    pen.font = this.font;
    /** @type {{label: string, colour?: string, x: number, y: number}[]} */
    const entries = [];
    let y = this.top + LINE_HEIGHT;
    for (const { title, legend } of legends) {
      let x = Infinity;
      for (const entry of [{ label: legend.unit ? `${title} (${legend.unit}), from` : title }, ...legend.steps]) {
        const length = pen.measureText(entry.label).width + ("colour" in entry ? SWATCH + 4 : 0);
        if (x + length > width - PADDING) {
          x = PADDING;
          y += LINE_HEIGHT;
        }
        entries.push({ ...entry, x, y });
        x += length + 12;
      }
    }
    return entries;
  }

  /** Draws the replay as it stands. */
  draw() {
    const { pen, player, width, top, ratio } = this;
    const { colours, view, run } = player;
    player.fixedRatio = ratio;
    player.draw();
    player.fixedRatio = undefined;
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    pen.fillStyle = colours.card;
    pen.fillRect(0, 0, width + 1, this.canvas.height / ratio);
    pen.fillStyle = colours.outside;
    pen.fillRect(0, 0, width + 1, top);
    pen.drawImage(player.canvas, 0, 0, width, top);

    const time = `Time ${clockText(view.time, run.starts)}`;
    Object.assign(pen, { font: pageFont("600 14px"), fillStyle: colours.ink, textBaseline: "middle", textAlign: "right" });
    pen.fillText(time, width - PADDING, top + LINE_HEIGHT);
    const room = width - 3 * PADDING - pen.measureText(time).width;
    const letters = [...document.title];
    while (letters.length > 1 && pen.measureText(letters.join("")).width > room) letters.splice(-2, 2, "…");
    pen.textAlign = "left";
    pen.fillText(letters.join(""), PADDING, top + LINE_HEIGHT);

    pen.font = this.font;
    for (const { label, colour, x, y } of this.entries) {
      if (colour) {
        pen.fillStyle = colour;
        pen.fillRect(x, y - SWATCH / 2, SWATCH, SWATCH);
      }
      pen.fillStyle = colours.soft;
      pen.fillText(label, colour ? x + SWATCH + 4 : x, y);
    }
    return this.canvas;
  }
}
