// The replay's controls and its clock.

import { Camera } from "throng/camera.js";
import { colourings, theme } from "throng/colours.js";
import { clockText, find, legendElement, setOptions } from "throng/dom.js";
import { describe, personAt } from "throng/inspector.js";
import { layouts } from "throng/layout.js";
import { Scene } from "throng/scene.js";

/** @import { Legend } from "throng/dom.js" */
/** @import { View } from "throng/scene.js" */
/** @import { Tracks } from "throng/tracks.js" */

/** @typedef {{name: string, path: string, at: number[]}} Mark */
/** @typedef {{name: string, origin: number[], size: number[], floor: string, goals: Mark[], measures: Mark[], lines: string, flight: Flight | null, under: number | null}} Plan A half landing is shown with the floor that it is `under`. */
/** @typedef {{floors: number[], steps: string, arrow: string}} Flight */
/** @typedef {{title: string, map: number, size: number[], src: string, legend: Legend, image?: HTMLImageElement}} Underlay */

/**
 * @typedef {object} Run
 * @property {number} duration
 * @property {number | null} starts The time of day at which it starts, in seconds since midnight.
 * @property {boolean} [grows] It is still being simulated.
 * @property {number} interval
 * @property {Plan[]} plans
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
 * @property {import("throng/obstacles.js").History} obstacles
 * @property {number} strideTime Seconds over which a speed is taken; 0 for one frame.
 */

/** The first speed offered plays the whole run within this many seconds. */
const FIRST_VIEWING = 90;

export class Player {
  /**
   * @param {Run} run
   * @param {Tracks} tracks
   */
  constructor(run, tracks) {
    this.run = run;
    this.tracks = tracks;
    this.root = find("#player", HTMLElement);
    this.root.hidden = false;
    this.playButton = find("#play", HTMLButtonElement);
    this.scrub = find("#scrub", HTMLInputElement);
    this.speed = find("#speed", HTMLSelectElement);
    this.colour = find("#colour", HTMLSelectElement);
    this.layer = find("#layer", HTMLSelectElement);
    this.map = find("#map", HTMLSelectElement);
    this.colourings = colourings(run, tracks);
    this.layouts = layouts(run);
    /** @type {View} */
    this.view = { time: 0, layout: this.layouts[0], colouring: this.colourings[0], underlays: [], trails: false, selected: undefined };
    /** When the last frame was drawn, while it plays. @type {number | undefined} */
    this.playedAt = undefined;
    this.pending = false;
    this.camera = new Camera(find("#canvas", HTMLCanvasElement), {
      change: () => this.redraw(),
      click: (x, y) => this.update({ selected: personAt(this.tracks, this.view, { x, y, reach: 12 / this.camera.scale }) }),
    });
    this.scene = new Scene(this.camera, run, tracks);
    this.bindTransport();
    this.bindOptions();
    new ResizeObserver(() => this.redraw()).observe(this.camera.canvas);
    this.draw();
  }

  bindTransport() {
    const { camera, scrub, speed, run } = this;
    scrub.addEventListener("input", () => this.seek(scrub.valueAsNumber));
    const speeds = [...speed.options].map((option) => Number(option.value));
    speed.value = String(speeds.find((factor) => factor >= 1 && run.duration / factor <= FIRST_VIEWING) ?? speeds.at(-1));
    this.playButton.addEventListener("click", () => this.toggle());
    find("#zoom-in", HTMLElement).addEventListener("click", () => camera.zoomBy(1.6));
    find("#zoom-out", HTMLElement).addEventListener("click", () => camera.zoomBy(1 / 1.6));
    find("#zoom-fit", HTMLElement).addEventListener("click", () => camera.fit());

    /** @type {Record<string, () => void>} */
    const keys = {
      " ": () => this.toggle(),
      ArrowLeft: () => this.seek(this.view.time - this.run.interval),
      ArrowRight: () => this.seek(this.view.time + this.run.interval),
      "+": () => camera.zoomBy(1.6),
      "-": () => camera.zoomBy(1 / 1.6),
      Escape: () => this.update({ selected: undefined }),
    };
    camera.canvas.addEventListener("keydown", (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      keys[event.key]();
    });
  }

  bindOptions() {
    const { run, colour, layer, map } = this;
    colour.addEventListener("change", () => this.showColouring());
    layer.addEventListener("change", () => this.showLayer());
    map.addEventListener("change", () => {
      this.showMap();
      this.camera.fit();
    });
    const trails = find("#trails", HTMLInputElement);
    trails.addEventListener("change", () => this.update({ trails: trails.checked }));
    this.showOptions();
    colour.value = run.levels[0]?.name ?? (run.hasGroups ? "group" : run.types.length > 1 ? "type" : run.goals.length > 1 ? "goal" : "speed");
    this.showColouring();
    this.camera.fit();
  }

  /**
   * Shows another run, or more of this one, in the same view.
   * @param {Run} run
   * @param {Tracks} tracks
   */
  load(run, tracks) {
    const { camera, view } = this;
    const corner = () => this.run.plans[view.layout.panels[0].map].origin.map((value, axis) => value - [view.layout.panels[0].x, view.layout.panels[0].y][axis]);
    const origin = corner();
    Object.assign(this, { run, tracks, layouts: layouts(run), colourings: colourings(run, tracks), scene: new Scene(camera, run, tracks) });
    view.selected &&= tracks.people.find(({ id }) => id === view.selected?.id);
    this.showOptions();
    const [x, y] = camera.centre.map((value, axis) => value + origin[axis] - corner()[axis]);
    if (camera.zoom === 1) camera.fit();
    else camera.moveTo(x, y);
  }

  showOptions() {
    setOptions(this.colour, this.colourings.map(({ name }) => name));
    setOptions(this.map, this.layouts.map(({ name }) => name));
    find("#map-choice", HTMLElement).hidden = this.layouts.length < 2;
    this.showColouring();
    this.showMap();
  }

  /** The layers of the maps in view, by their titles. */
  layersHere() {
    const here = this.run.layers.filter((each) => this.view.layout.panels.some(({ map }) => map === each.map));
    return [...new Set(here.map(({ title }) => title))].map((title) => here.filter((each) => each.title === title));
  }

  showColouring() {
    this.update({ colouring: this.colourings[this.colour.selectedIndex] });
    find("#colour-key", HTMLElement).replaceChildren(this.view.colouring.key());
  }

  showLayer() {
    const underlays = this.layersHere()[this.layer.selectedIndex - 1] ?? [];
    for (const underlay of underlays) underlay.image ??= Object.assign(new Image(), { onload: () => this.redraw(), src: underlay.src });
    this.update({ underlays });
    // One for each scale that is in use.
    const legends = new Map(underlays.map((each) => [JSON.stringify(each.legend), each]));
    const named = (/** @type {Underlay} */ { map, legend }) => [...(legends.size > 1 ? [this.run.plans[map].name] : []), legendElement(legend)];
    find("#layer-key", HTMLElement).replaceChildren(...[...legends.values()].flatMap(named));
  }

  showMap() {
    const { camera, layer } = this;
    this.update({ layout: this.layouts[this.map.selectedIndex] });
    camera.size = this.view.layout.size;
    camera.canvas.style.setProperty("--shape", String(camera.size[0] / camera.size[1]));
    const hadNone = layer.length < 2;
    setOptions(layer, ["Floor only", ...this.layersHere().map(([{ title }]) => title)]);
    if (hadNone) layer.selectedIndex = this.layersHere().findIndex(([{ legend }]) => legend.unit === undefined) + 1;
    this.showLayer();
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

  toggle() {
    const starts = this.playedAt === undefined;
    this.playedAt = starts ? performance.now() : undefined;
    this.playButton.classList.toggle("playing", starts);
    this.playButton.ariaLabel = starts ? "Pause" : "Play";
    this.seek(starts && this.view.time >= this.run.duration ? 0 : this.view.time);
  }

  /** Takes up the page's colours again, and draws at once: printing does not wait for a frame. */
  restyle() {
    this.scene.colours = theme();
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

  draw() {
    const { run, view } = this;
    view.selected &&= this.tracks.follow(view.selected, view.time);
    const present = this.scene.draw(view);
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
