// Draws one moment of a run in plan.

import { canBlock, namesOn } from "throng/history.js";
import { probedPoint } from "throng/inspector.js";
import { Labels } from "throng/labels.js";
import { Obstacles } from "throng/obstacles.js";
import { Specks } from "throng/specks.js";
import { CASUALTY, FATE } from "throng/tracks.js";
import { pictureOf } from "throng/underlays.js";

/** @import { Building } from "throng/building.js" */
/** @import { Camera } from "throng/camera.js" */
/** @import { Theme } from "throng/colours.js" */
/** @import { Run, View } from "throng/player.js" */
/** @import { Person, Pose, Tracks } from "throng/tracks.js" */

/** Pixels: a person is never drawn smaller, and up to the second size a large crowd is drawn as specks. */
const LEAST_RADIUS = 1.3;
const SPECK_RADIUS = 2.5;
const LARGE_CROWD = 3000;

export class Scene {
  /**
   * @param {Camera} camera
   * @param {{run: Run, tracks: Tracks, building: Building, colours: Theme}} subject
   */
  constructor(camera, { run, tracks, building, colours }) {
    this.camera = camera;
    this.run = run;
    this.tracks = tracks;
    this.pen = /** @type {CanvasRenderingContext2D} */ (camera.canvas.getContext("2d"));
    this.building = building;
    this.colours = colours;
    this.specks = new Specks();
    this.plans = run.plans.map(({ goals, measures, lines, flight }, map) => {
      const floor = building.outlines[map].map((ring) => `M${ring.flat().join(" ")}Z`).join("");
      const shapes = (/** @type {typeof goals} */ marks) => marks.map((mark) => ({ ...mark, shape: new Path2D(mark.path) }));
      const [steps, arrow] = [new Path2D(flight?.steps), new Path2D(flight?.arrow)];
      return { floor: new Path2D(floor), goals: shapes(goals), measures: shapes(measures), lines: new Path2D(lines), steps, arrow };
    });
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
    const { ratio, maps } = view;
    this.scale = camera.scale;
    pen.resetTransform();
    pen.clearRect(0, 0, pen.canvas.width, pen.canvas.height);
    pen.lineJoin = "round";

    const enter = (/** @type {number} */ map) => {
      const [left, top] = camera.toScreen(this.run.plans[map].origin);
      pen.setTransform(this.scale * ratio, 0, 0, -this.scale * ratio, left * ratio, top * ratio);
    };
    for (const map of maps) {
      enter(map);
      this.drawPlan(map, view);
      this.obstacles.draw(map, view.time);
    }
    let present = 0;
    for (const map of maps) {
      enter(map);
      present += this.drawPeople(map, view);
      this.drawHighlights(map, view);
    }
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.drawLabels(view);
    return present;
  }

  /**
   * The person in view who is nearest to a pixel, if any is within `reach` pixels of it.
   * @param {View} view
   * @param {number[]} pixel
   * @param {number} reach
   */
  personAt({ time, maps }, pixel, reach) {
    const { tracks, pose, camera } = this;
    const [x, y] = camera.toMap(pixel);
    /** @type {{person?: Person, gap: number}} */
    let best = { gap: reach / camera.scale };
    for (const person of maps.flatMap((map) => tracks.peopleOn(map))) {
      if (!tracks.locate(person, time, pose)) continue;
      const [east, north] = this.building.toWorld(person.map, [pose.x, pose.y]);
      const gap = Math.hypot(east - x, north - y) - person.radius;
      if (gap < best.gap) best = { person, gap };
    }
    return best.person;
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
   * Lays a translucent picture on a map's floor.
   * @param {number} map
   * @param {import("throng/surfaces.js").Picture} picture
   * @param {number} opacity
   */
  drape(map, { image, size, isSmooth }, opacity) {
    const { pen } = this;
    pen.save();
    pen.clip(this.plans[map].floor);
    pen.scale(1, -1);
    Object.assign(pen, { globalAlpha: opacity, imageSmoothingEnabled: isSmooth });
    pen.drawImage(image, 0, -size[1], size[0], size[1]);
    pen.restore();
  }

  /**
   * @param {number} map
   * @param {View} view
   */
  drawPlan(map, { underlays, smoke, time }) {
    const { colours } = this;
    const { floor, goals, measures, lines, steps, arrow } = this.plans[map];
    this.fill(floor, colours.floor);
    const picture = pictureOf(underlays, map);
    if (picture) this.drape(map, picture, 0.7);
    const haze = smoke?.picture(map, time);
    if (haze) this.drape(map, haze, 0.9);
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
   * @param {number} map
   * @param {View} view
   */
  drawPeople(map, { time, colouring, trails }) {
    const { tracks, pose, scale, camera, pen } = this;
    const local = (/** @type {number[]} */ pixel) => camera.toMap(pixel).map((value, axis) => value - this.run.plans[map].origin[axis]);
    const [left, top] = local([-20, -20]);
    const [right, bottom] = local([camera.canvas.clientWidth + 20, camera.canvas.clientHeight + 20]);
    const hasFates = canBlock(this.run.obstacles);
    /** For each colour: x, y, radius and angle in turn. */
    const dots = colouring.palette.map(() => /** @type {number[]} */ ([]));
    /** @type {[Person, number][]} */
    const trailed = [];
    const [crosses, rings] = [new Path2D(), new Path2D()];
    let [present, widest] = [0, 0];
    for (const person of tracks.peopleOn(map)) {
      if (!tracks.locate(person, time, pose)) continue;
      const fate = hasFates ? tracks.markAt(person, FATE, time) : 0;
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
    for (const [person, colour] of trailed) tracks.trail(paths[colour], person, time, trailed.length);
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
  drawLabels({ maps, floors, time }) {
    const { camera, colours, building, run } = this;
    const labels = new Labels(this.pen, colours.floor);
    const pixel = (/** @type {number} */ map, /** @type {number[]} */ at) => camera.toScreen(building.toWorld(map, at));
    labels.scaleBar(this.scale, colours.ink);
    for (const map of building.floors.length > 1 ? floors : []) {
      const [x, y] = pixel(map, building.titlePoint(map, 0));
      labels.write(run.plans[map].name, [x, y - 9], colours.ink);
    }
    const names = maps.map((map) => ({ map, ...namesOn(run, colours, map, time) }));
    for (const kind of /** @type {const} */ (["alerts", "places", "measures"])) {
      for (const each of names) for (const { name, at, colour } of each[kind]) labels.write(name, pixel(each.map, at), colour);
    }
  }
}
