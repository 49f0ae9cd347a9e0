// Draws one moment of a run.

import { theme } from "throng/colours.js";
import { probedPoint } from "throng/inspector.js";
import { Obstacles } from "throng/obstacles.js";
import { Specks } from "throng/specks.js";
import { CASUALTY, FATE } from "throng/tracks.js";

/** @import { Camera } from "throng/camera.js" */
/** @import { Layout, Panel } from "throng/layout.js" */
/** @import { Colouring } from "throng/colours.js" */
/** @import { Run, Underlay } from "throng/player.js" */
/** @import { Person, Pose, Tracks } from "throng/tracks.js" */

const TRAIL_SECONDS = 12;
/** Corners of all trails together. */
const TRAIL_CORNERS = 60000;
/** Pixels: a person is never drawn smaller, and up to the second size a large crowd is drawn as specks. */
const LEAST_RADIUS = 1.3;
const SPECK_RADIUS = 2.5;
const LARGE_CROWD = 3000;

/**
 * @typedef {object} View
 * @property {number} time
 * @property {Layout} layout
 * @property {Colouring} colouring
 * @property {Underlay[]} underlays
 * @property {boolean} trails
 * @property {Person | undefined} selected
 */

export class Scene {
  /**
   * @param {Camera} camera
   * @param {Run} run
   * @param {Tracks} tracks
   */
  constructor(camera, run, tracks) {
    this.camera = camera;
    this.run = run;
    this.tracks = tracks;
    this.pen = /** @type {CanvasRenderingContext2D} */ (camera.canvas.getContext("2d"));
    this.colours = theme();
    this.specks = new Specks();
    this.plans = run.plans.map(({ floor, goals, measures, lines, flight }) => {
      const shapes = (/** @type {typeof goals} */ marks) => marks.map((mark) => ({ ...mark, shape: new Path2D(mark.path) }));
      const [steps, arrow] = [new Path2D(flight?.steps), new Path2D(flight?.arrow)];
      return { floor: new Path2D(floor), goals: shapes(goals), measures: shapes(measures), lines: new Path2D(lines), steps, arrow };
    });
    this.peopleOn = run.plans.map(() => /** @type {Person[]} */ ([]));
    for (const person of tracks.people) this.peopleOn[person.map].push(person);
    this.obstacles = new Obstacles(this, run.obstacles);
    /** @type {Pose} */
    this.pose = { x: 0, y: 0, speed: 0, angle: 0 };
    /** Pixels to a metre in the picture being drawn. */
    this.scale = 1;
  }

  /**
   * @param {View} view
   * @returns {number} How many people are on the maps in view.
   */
  draw(view) {
    const { camera, pen } = this;
    const { canvas } = camera;
    const ratio = window.devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((pixels) => Math.round(pixels * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    this.scale = camera.scale;
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    pen.lineJoin = "round";

    const enter = (/** @type {Panel} */ { x, y }) => {
      const [left, top] = camera.toScreen(x, y);
      pen.setTransform(this.scale * ratio, 0, 0, -this.scale * ratio, left * ratio, top * ratio);
    };
    for (const panel of view.layout.panels) {
      enter(panel);
      this.drawPlan(panel.map, view);
      this.obstacles.draw(panel.map, view.time);
    }
    /** By map, since a flight shows on both of its floors. @type {Map<number, number>} */
    const present = new Map();
    for (const panel of view.layout.panels) {
      enter(panel);
      present.set(panel.map, this.drawPeople(panel, view));
      this.drawHighlights(panel.map, view);
    }
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.drawLabels(view);
    return [...present.values()].reduce((sum, count) => sum + count);
  }

  /**
   * @param {Path2D} path
   * @param {string} colour
   * @param {{pixels?: number, opacity?: number, dashed?: boolean}} [style]
   */
  stroke(path, colour, { pixels = 1, opacity = 1, dashed = false } = {}) {
    const { pen, scale } = this;
    Object.assign(pen, { strokeStyle: colour, lineWidth: pixels / scale, globalAlpha: opacity });
    pen.setLineDash(dashed ? [5 / scale, 4 / scale] : []);
    pen.stroke(path);
    pen.globalAlpha = 1;
  }

  /**
   * @param {Path2D} path
   * @param {string} colour
   */
  fill(path, colour, opacity = 1) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: opacity });
    this.pen.fill(path);
    this.pen.globalAlpha = 1;
  }

  /**
   * Adds a circle with a margin of a few pixels.
   * @param {Path2D} path
   * @param {number[]} circle
   */
  ring(path, [x, y, metres]) {
    const radius = metres + 4 / this.scale;
    path.moveTo(x + radius, y);
    path.arc(x, y, radius, 0, 2 * Math.PI);
  }

  /**
   * @param {number} map
   * @param {View} view
   */
  drawPlan(map, { underlays }) {
    const underlay = underlays.find((each) => each.map === map);
    const { pen, colours } = this;
    const { floor, goals, measures, lines, steps, arrow } = this.plans[map];
    this.fill(floor, colours.floor);
    if (underlay?.image?.complete) {
      pen.save();
      pen.clip(floor);
      pen.scale(1, -1);
      Object.assign(pen, { globalAlpha: 0.7, imageSmoothingEnabled: underlay.legend.unit !== undefined });
      pen.drawImage(underlay.image, 0, -underlay.size[1], underlay.size[0], underlay.size[1]);
      pen.restore();
    }
    for (const { shape } of goals) {
      this.fill(shape, colours.good, 0.2);
      this.stroke(shape, colours.good, { opacity: 0.7 });
    }
    for (const { shape } of measures) this.stroke(shape, colours.soft, { dashed: true });
    this.stroke(lines, colours.good, { pixels: 2, opacity: 0.4 });
    this.stroke(steps, colours.wall, { opacity: 0.3 });
    this.stroke(arrow, colours.wall, { pixels: 2 });
    this.stroke(floor, colours.wall, { pixels: 1.25 });
  }

  /**
   * @param {Panel} panel
   * @param {View} view
   */
  drawPeople(panel, { time, colouring, trails }) {
    const { tracks, pose, scale, camera, pen } = this;
    const local = (/** @type {number[]} */ [x, y]) => [x - panel.x, y - panel.y];
    const [left, top] = local(camera.toMap(-20, -20));
    const [right, bottom] = local(camera.toMap(camera.canvas.clientWidth + 20, camera.canvas.clientHeight + 20));
    /** For each colour: x, y, radius and angle in turn. */
    const dots = colouring.palette.map(() => /** @type {number[]} */ ([]));
    /** @type {[Person, number][]} */
    const trailed = [];
    const [crosses, rings] = [new Path2D(), new Path2D()];
    let [present, widest] = [0, 0];
    for (const person of this.peopleOn[panel.map]) {
      if (!tracks.locate(person, time, pose)) continue;
      const fate = this.obstacles.canBlock ? tracks.markAt(person, FATE, time) : 0;
      if (fate === CASUALTY) {
        const arm = Math.max(person.radius, 3 / scale);
        for (const rise of [arm, -arm]) {
          crosses.moveTo(pose.x - arm, pose.y - rise);
          crosses.lineTo(pose.x + arm, pose.y + rise);
        }
        continue;
      }
      if (fate) this.ring(rings, [pose.x, pose.y, person.radius]);
      present++;
      if (pose.x < left || pose.x > right || pose.y < bottom || pose.y > top) continue;
      const colour = colouring.pick(person, pose, time);
      dots[colour].push(pose.x, pose.y, Math.max(person.radius, LEAST_RADIUS / scale), pose.angle);
      widest = Math.max(widest, person.radius);
      if (trails) trailed.push([person, colour]);
    }

    const paths = colouring.palette.map(() => new Path2D());
    const corners = Math.max(2, Math.min(40, TRAIL_CORNERS / trailed.length));
    for (const [person, colour] of trailed) tracks.trace(paths[colour], person, [time - TRAIL_SECONDS, time], corners);
    paths.forEach((path, colour) => this.stroke(path, colouring.palette[colour], { opacity: 0.4 }));

    const noses = new Path2D();
    const areSpecks = present > LARGE_CROWD && widest * scale <= SPECK_RADIUS;
    if (areSpecks) this.specks.draw(pen, dots, colouring.palette);
    else dots.forEach((values, colour) => {
      pen.fillStyle = colouring.palette[colour];
      for (let i = 0; i < values.length; i += 4) {
        const x = values[i], y = values[i + 1], radius = values[i + 2];
        pen.beginPath();
        pen.arc(x, y, radius, 0, 2 * Math.PI);
        pen.fill();
        if (radius * scale > 5) {
          noses.moveTo(x, y);
          noses.lineTo(x + radius * Math.cos(values[i + 3]), y + radius * Math.sin(values[i + 3]));
        }
      }
    });
    this.stroke(noses, this.colours.floor, { pixels: 1.5 });
    this.stroke(crosses, this.colours.ink, { pixels: 2 });
    this.stroke(rings, this.colours.warn, { pixels: 1.5 });
    return present;
  }

  /**
   * @param {number} map
   * @param {View} view
   */
  drawHighlights(map, { time, selected }) {
    const { colours, pose, tracks, scale } = this;
    const stuck = new Path2D();
    for (const [on, x, y] of this.run.stuck) if (on === map) this.ring(stuck, [x, y, 0.3]);
    this.stroke(stuck, colours.bad, { pixels: 2 });

    if (selected?.map !== map) return;
    const [past, future] = [new Path2D(), new Path2D()];
    tracks.trace(past, selected, [0, time], 5000);
    tracks.trace(future, selected, [time, this.run.duration], 5000);
    if (tracks.locate(selected, time, pose)) {
      const [[x, y], half] = [probedPoint(this.run, selected, pose), 4 / scale];
      const probe = new Path2D(`M${pose.x} ${pose.y}L${x} ${y}`);
      probe.rect(x - half, y - half, 2 * half, 2 * half);
      this.stroke(probe, colours.bad, { pixels: 1.5 });
      this.ring(past, [pose.x, pose.y, selected.radius]);
    }
    this.stroke(future, colours.ink, { opacity: 0.5, dashed: true });
    this.stroke(past, colours.ink, { pixels: 1.75 });
  }

  /** @param {View} view */
  drawLabels({ layout, time }) {
    const { pen, camera, colours, scale } = this;
    const { clientWidth, clientHeight } = camera.canvas;
    /** @type {number[][]} */
    const taken = [];
    const write = (/** @type {string} */ text, /** @type {number[]} */ [x, y], /** @type {string} */ colour) => {
      const half = pen.measureText(text).width / 2 + 4;
      if (x < 0 || x > clientWidth) return;
      const inside = Math.max(half, Math.min(clientWidth - half, x));
      if (taken.some((other) => Math.abs(other[0] - inside) < other[2] + half && Math.abs(other[1] - y) < 13)) return;
      taken.push([inside, y, half]);
      Object.assign(pen, { fillStyle: colour, strokeStyle: colours.floor, lineWidth: 3 });
      pen.strokeText(text, inside, y);
      pen.fillText(text, inside, y);
    };
    Object.assign(pen, { font: `600 12px ${getComputedStyle(document.body).fontFamily}`, textAlign: "center", textBaseline: "middle" });
    pen.setLineDash([]);
    for (const { map, x, y, title, top = 0 } of layout.panels) {
      const pixel = (/** @type {number[]} */ at) => camera.toScreen(x + at[0], y + at[1]);
      const [middle, edge] = camera.toScreen(x + this.run.plans[map].size[0] / 2, top);
      if (title) write(title, [middle, edge - 10], colours.ink);
      for (const { name, at, colour } of this.obstacles.labels(map, time)) write(name, pixel(at), colour);
      for (const { name, at } of this.plans[map].goals) write(name, pixel(at), colours.good);
      for (const { name, at } of this.plans[map].measures) write(name, pixel(at), colours.soft);
    }

    const power = 10 ** Math.floor(Math.log10(110 / scale));
    const metres = power * ([5, 2].find((factor) => factor * power * scale <= 110) ?? 1);
    const bar = new Path2D(`M12 ${clientHeight - 12}v5h${metres * scale}v-5`);
    Object.assign(pen, { strokeStyle: colours.ink, fillStyle: colours.ink, lineWidth: 1.5, textAlign: "left" });
    pen.stroke(bar);
    pen.fillText(`${Number(metres.toPrecision(1))} m`, 18 + metres * scale, clientHeight - 9);
  }
}
