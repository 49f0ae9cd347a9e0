// The smoke at any moment, as a picture for each map. The packed form is described in crates/report/src/smoke/film.rs.

/** @import { Legend } from "throng/dom.js" */
/** @import { Picture } from "throng/surfaces.js" */

/** @typedef {{map: number, columns: number, rows: number, runs: string}} Film */
/** @typedef {{interval: number, frames: number, square: number, depth: number, opaque: number, maps: Film[]}} Films */

/** It shows on a light floor and on a dark one. */
const GREY = [104, 94, 88];
/** The extinctions that the legend shows, per metre. */
const KEY = [0.1, 0.23, 0.5, 1, 2];

export class Smoke {
  /** @param {Films} films */
  constructor(films) {
    this.films = films;
    /** Each map's frames, once they are asked for. @type {Map<number, Uint8Array>} */
    this.unpacked = new Map();
    /** Each map's latest picture. @type {Map<number, Picture & {time: number}>} */
    this.pictures = new Map();
  }

  /** @returns {Legend} */
  get legend() {
    const step = (/** @type {number} */ extinction) => ({
      colour: `rgb(${GREY.join(" ")} / ${(1 - Math.exp(-extinction * this.films.depth)).toFixed(2)})`,
      label: String(extinction),
    });
    return { steps: KEY.map(step), unit: "extinction, /m" };
  }

  /** @param {Film} film */
  levels({ map, columns, rows, runs }) {
    const known = this.unpacked.get(map);
    if (known) return known;
    const levels = new Uint8Array(columns * rows * this.films.frames);
    const pairs = atob(runs);
    for (let pair = 0, start = 0; pair < pairs.length; pair += 2) {
      const end = start + pairs.charCodeAt(pair);
      levels.fill(pairs.charCodeAt(pair + 1), start, end);
      start = end;
    }
    this.unpacked.set(map, levels);
    return levels;
  }

  /**
   * Between the two frames around that time.
   * @param {number} map
   * @param {number} time
   * @returns {Picture | undefined} Nothing for a map that smoke never reaches.
   */
  picture(map, time) {
    const { interval, frames, square, opaque, maps } = this.films;
    const latest = this.pictures.get(map);
    if (latest?.time === time) return latest;
    const film = maps.find((each) => each.map === map);
    if (!film) return undefined;
    const { columns, rows } = film;
    const levels = this.levels(film);
    const count = columns * rows;
    const place = Math.min(frames - 1, interval > 0 ? time / interval : 0);
    const [before, after] = [Math.floor(place) * count, Math.ceil(place) * count];
    const share = place % 1;
    const pixels = new ImageData(columns, rows);
    for (let index = 0; index < count; index++) {
      const level = levels[before + index] * (1 - share) + levels[after + index] * share;
      pixels.data.set(GREY, 4 * index);
      pixels.data[4 * index + 3] = (255 * level) / opaque;
    }
    const image = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
    image.getContext("2d")?.putImageData(pixels, 0, 0);
    const picture = { image, size: [columns * square, rows * square], isSmooth: true, time };
    this.pictures.set(map, picture);
    return picture;
  }
}
