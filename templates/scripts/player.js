// The replay: its clock, and the view that its controls set.

import { Building } from "throng/building.js";
import { Camera } from "throng/camera.js";
import { colourings, theme } from "throng/colours.js";
import { Cutaway } from "throng/cutaway.js";
import { clockText, find, legendElement, setOptions } from "throng/dom.js";
import { bindKeys, bindPointers } from "throng/gestures.js";
import { describe } from "throng/inspector.js";
import { Orbit } from "throng/orbit.js";
import { bindPrinting } from "throng/printing.js";
import { Saving } from "throng/saving.js";
import { Scene } from "throng/scene.js";
import { Smoke } from "throng/smoke.js";
import { UnderlayPicker } from "throng/underlays.js";
import { Viewpoint } from "throng/viewpoint.js";

/** @import { Legend } from "throng/dom.js" */
/** @import { Person, Tracks } from "throng/tracks.js" */

/** @typedef {{name: string, path: string, labels: number[][]}} Mark `labels` are the places for its name. */
/** @typedef {{name: string, origin: number[], size: number[], floor: string, goals: Mark[], measures: Mark[], lines: string, flight: {steps: string, arrow: string} | null}} Plan */
/** @typedef {import("throng/underlays.js").Underlay} Underlay */

/**
 * @typedef {object} Run
 * @property {number} duration
 * @property {number | null} starts The time of day at which it starts, in seconds since midnight.
 * @property {boolean} [grows] It is still being simulated.
 * @property {number} interval
 * @property {Plan[]} plans
 * @property {import("throng/building.js").Stack} stack
 * @property {{name: string, colour: string | null, lookAhead: number}[]} types
 * @property {string[]} goals
 * @property {string[]} states
 * @property {string[]} actions
 * @property {string[]} situations
 * @property {string[]} lifts
 * @property {Record<number, string>} openings The names of those that anyone weighed.
 * @property {{name: string, step: number, legend: Legend}[]} levels The emotions, and pressure.
 * @property {boolean} hasGroups
 * @property {Underlay[]} layers
 * @property {number[][]} stuck Map, x and y.
 * @property {import("throng/history.js").History} obstacles
 * @property {import("throng/smoke.js").Films | null} smoke
 * @property {number} strideTime Seconds over which a speed is taken; 0 for one frame.
 */

/**
 * @typedef {object} View
 * @property {number} time
 * @property {boolean} in3d
 * @property {number[]} maps Those that are shown.
 * @property {number[]} floors Those of them that are floors.
 * @property {number} spread The factor by which elevations are stretched.
 * @property {number} ratio The canvas's pixels to one of the page.
 * @property {import("throng/colours.js").Colouring} colouring
 * @property {Underlay[]} underlays
 * @property {Smoke | undefined} smoke If the run has any, and it is to be shown.
 * @property {boolean} trails
 * @property {Person | undefined} selected
 */

/** The first speed offered plays the whole run within this many seconds. */
const FIRST_VIEWING = 90;
/** A click picks someone within so many pixels. */
const CLICK_REACH = 12;

export class Player {
  /**
   * @param {Run} run
   * @param {Tracks} tracks
   */
  constructor(run, tracks) {
    this.run = run;
    this.tracks = tracks;
    this.building = new Building(run);
    this.colourings = colourings(run, tracks);
    this.colours = theme();
    this.root = find("#player", HTMLElement);
    this.root.hidden = false;
    this.canvas = find("#canvas", HTMLCanvasElement);
    this.pen = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
    this.playButton = find("#play", HTMLButtonElement);
    this.scrub = find("#scrub", HTMLInputElement);
    this.speed = find("#speed", HTMLSelectElement);
    this.colour = find("#colour", HTMLSelectElement);
    /** @type {View} */
    this.view = { time: 0, in3d: false, maps: [], floors: [], spread: 1, ratio: 1, colouring: this.colourings[0], underlays: [], smoke: undefined, trails: false, selected: undefined };
    /** When the last frame was drawn, while it plays. @type {number | undefined} */
    this.playedAt = undefined;
    /** Takes the place of the screen's pixel ratio for paper and for files. @type {number | undefined} */
    this.fixedRatio = undefined;
    this.pending = false;
    this.plan = new Camera(this.canvas, () => this.redraw());
    this.orbit = new Orbit(this.canvas, () => this.redraw());
    /** Each is made when it is first drawn. @type {{flat?: Scene, cutaway?: Cutaway}} */
    this.scenes = {};
    this.underlays = new UnderlayPicker(this);
    this.viewpoint = new Viewpoint(this);
    this.saving = new Saving(this);
    this.bindControls();
    this.viewpoint.apply();
    new ResizeObserver(() => this.redraw()).observe(this.canvas);
    bindPrinting(this);
    this.draw();
  }

  get camera() {
    return this.view.in3d ? this.orbit : this.plan;
  }

  bindControls() {
    const { scrub, speed, colour, run } = this;
    scrub.addEventListener("input", () => this.seek(scrub.valueAsNumber));
    const speeds = [...speed.options].map((option) => Number(option.value));
    speed.value = String(speeds.find((factor) => factor >= 1 && run.duration / factor <= FIRST_VIEWING) ?? speeds.at(-1));
    this.playButton.addEventListener("click", () => this.toggle());
    const trails = find("#trails", HTMLInputElement);
    trails.addEventListener("change", () => this.update({ trails: trails.checked }));
    colour.addEventListener("change", () => this.showColouring());
    this.showColouring();
    colour.value = run.levels[0]?.name ?? (run.hasGroups ? "group" : run.types.length > 1 ? "type" : run.goals.length > 1 ? "goal" : "speed");
    this.showColouring();
    find("#smoke-shown", HTMLInputElement).addEventListener("change", () => this.showSmoke());
    this.showSmoke();
    bindPointers(this);
    bindKeys(this);
  }

  /**
   * Shows another run, or more of this one, in the same view.
   * @param {Run} run
   * @param {Tracks} tracks
   */
  load(run, tracks) {
    const { view } = this;
    Object.assign(this, { run, tracks, building: new Building(run), colourings: colourings(run, tracks), scenes: {} });
    view.selected &&= tracks.people.find(({ id }) => id === view.selected?.id);
    this.showColouring();
    this.showSmoke();
    this.viewpoint.apply();
  }

  showSmoke() {
    const films = this.run.smoke;
    find("#smoke-choice", HTMLElement).hidden = !films;
    const smoke = films && find("#smoke-shown", HTMLInputElement).checked ? new Smoke(films) : undefined;
    find("#smoke-key", HTMLElement).replaceChildren(...(smoke ? [legendElement(smoke.legend)] : []));
    this.update({ smoke });
  }

  showColouring() {
    setOptions(this.colour, this.colourings.map(({ name }) => name));
    this.update({ colouring: this.colourings[this.colour.selectedIndex] });
    find("#colour-key", HTMLElement).replaceChildren(legendElement(this.view.colouring.legend));
  }

  /** @param {Partial<View>} change */
  update(change) {
    Object.assign(this.view, change);
    this.redraw();
  }

  /** @param {number} time */
  seek(time) {
    this.update({ time: Math.max(0, Math.min(this.run.duration, time)) });
  }

  /**
   * Opens the inspector on the person at a pixel, or closes it.
   * @param {number[]} pixel
   */
  select(pixel) {
    const { view, scenes } = this;
    const selected = view.in3d ? scenes.cutaway?.crowd.personAt(pixel, this.orbit, CLICK_REACH) : scenes.flat?.personAt(view, pixel, CLICK_REACH);
    this.update({ selected });
  }

  toggle() {
    const starts = this.playedAt === undefined;
    this.playedAt = starts ? performance.now() : undefined;
    this.playButton.classList.toggle("playing", starts);
    this.playButton.ariaLabel = starts ? "Pause" : "Play";
    this.seek(starts && this.view.time >= this.run.duration ? 0 : this.view.time);
  }

  /** Takes up the page's colours again, and draws at once: printing does not wait for a frame. */
  restyle() {
    const colours = theme();
    if (JSON.stringify(colours) !== JSON.stringify(this.colours)) Object.assign(this, { colours, scenes: {} });
    this.draw();
  }

  redraw() {
    if (this.pending) return;
    this.pending = true;
    requestAnimationFrame(() => {
      this.pending = false;
      if (this.playedAt !== undefined) {
        const now = performance.now();
        // A tab that was in the background goes on from where it was.
        this.seek(this.view.time + Math.min(0.25, (now - this.playedAt) / 1000) * Number(this.speed.value));
        this.playedAt = now;
        if (this.view.time >= this.run.duration && !this.run.grows) this.toggle();
      }
      this.draw();
    });
  }

  /** @returns {number} How many people are on the maps in view. */
  paint() {
    const { view, canvas, pen, scenes } = this;
    view.ratio = this.fixedRatio ?? window.devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((pixels) => Math.max(1, Math.round(pixels * view.ratio)));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const tools = view.in3d && this.viewpoint.graphics?.tools;
    if (tools) return (scenes.cutaway ??= new Cutaway(this.orbit, this)).draw(view, pen, tools);
    return (scenes.flat ??= new Scene(this.plan, this)).draw(view);
  }

  draw() {
    const { run, view } = this;
    view.selected &&= this.tracks.follow(view.selected, view.time);
    const present = this.paint();
    this.canvas.classList.toggle("zoomed", !this.camera.isWhole);
    this.scrub.max = String(run.duration);
    this.scrub.valueAsNumber = view.time;
    const end = `${run.starts === null ? "of" : "until"} ${clockText(run.duration, run.starts)}`;
    const clock = `${clockText(view.time, run.starts)} ${end} · ${present.toLocaleString("en")} shown`;
    find("#clock", HTMLElement).textContent = clock;
    const inspector = find("#inspector", HTMLElement);
    inspector.hidden = !view.selected;
    if (view.selected) inspector.replaceChildren(...describe(run, this.tracks, view.selected, view.time));
  }
}
