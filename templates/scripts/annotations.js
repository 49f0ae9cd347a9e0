// What is written and drawn flat over the 3D view: names, trails, measures and the chosen person's way.

import { STATURE } from "throng/crowd.js";
import { WALL_HEIGHT } from "throng/fabric.js";
import { namesOn } from "throng/history.js";
import { probedPoint } from "throng/inspector.js";
import { Labels, pageFont } from "throng/labels.js";
import { ringsOf } from "throng/polygons.js";
import { CASUALTY } from "throng/tracks.js";

/** @import { Theme } from "throng/colours.js" */
/** @import { Crowd } from "throng/crowd.js" */
/** @import { Orbit } from "throng/orbit.js" */
/** @import { View } from "throng/player.js" */

/** Pixels between a storey's name and the building. */
const LEADER = 14;
/** With fewer pixels to a metre of elevation, only the lowest storey's places are named. */
const ROOMY_SCALE = 25;

export class Annotations {
  /**
   * @param {Orbit} orbit
   * @param {Crowd} crowd
   * @param {Theme} colours
   */
  constructor(orbit, crowd, colours) {
    this.orbit = orbit;
    this.crowd = crowd;
    this.colours = colours;
    this.run = crowd.run;
    this.building = crowd.building;
    this.spread = 1;
  }

  /**
   * Whether the floors' names stand in a column beside them.
   * @param {View} view
   */
  hasColumn({ floors }) {
    return this.building.isStacked && floors.length > 1;
  }

  /**
   * The pixels that the column of names needs.
   * @param {View} view
   * @param {CanvasRenderingContext2D} pen
   */
  gutter(view, pen) {
    if (!this.hasColumn(view)) return 0;
    pen.font = pageFont("600 12px");
    const widest = Math.max(...view.floors.map((map) => pen.measureText(this.run.plans[map].name).width));
    return Math.min(pen.canvas.clientWidth / 4, widest + LEADER / 2);
  }

  /**
   * @param {number} map
   * @param {number[]} point
   */
  pixelOf(map, [x, y], height = 0) {
    const { building } = this;
    const [east, north] = building.toWorld(map, [x, y]);
    return this.orbit.project(east, north, building.elevationAt(map, x, y) * this.spread + building.reliefAt(map, x, y) + height);
  }

  /**
   * Takes the points of a map, and adds their pixels to a path.
   * @param {Path2D} path
   * @param {number} map
   * @returns {import("throng/tracks.js").Pencil}
   */
  onMap(path, map) {
    /** @type {(verb: "moveTo" | "lineTo") => (x: number, y: number) => void} */
    const projecting = (verb) => (x, y) => {
      const pixel = this.pixelOf(map, [x, y]);
      path[verb](pixel[0], pixel[1]);
    };
    return { moveTo: projecting("moveTo"), lineTo: projecting("lineTo") };
  }

  /**
   * Whether a higher floor in view lies before a place, going by the floors' bounds.
   * @param {View} view
   * @param {number} map
   * @param {number[]} point
   */
  isCovered({ floors }, map, point) {
    const { building, orbit } = this;
    const place = building.toWorld(map, point);
    return floors.some((floor) => {
      const rise = (building.maps[floor].elevation - building.elevationAt(map, point[0], point[1])) * this.spread;
      const { low, high } = building.bounds([floor]);
      const onFloor = place.map((value, axis) => value + (rise * orbit.ahead[axis]) / orbit.ahead[2]);
      return rise > 0 && onFloor.every((value, axis) => value > low[axis] && value < high[axis]);
    });
  }

  /**
   * @param {View} view
   * @param {CanvasRenderingContext2D} pen It works in pixels of the page.
   * @param {number[][]} extent The points that span the building.
   */
  draw(view, pen, extent) {
    this.spread = view.spread;
    pen.lineJoin = "round";
    for (const { path, colour, pixels = 1, opacity = 1, dashed = false } of [...this.floorLines(view), ...this.trails(view), ...this.highlights(view)]) {
      Object.assign(pen, { strokeStyle: colour, lineWidth: pixels, globalAlpha: opacity });
      pen.setLineDash(dashed ? [5, 4] : []);
      pen.stroke(path);
    }
    pen.globalAlpha = 1;
    const labels = new Labels(pen, this.colours.sky);
    if (this.hasColumn(view)) this.writeColumn(view, labels, extent);
    else if (this.building.floors.length > 1) this.writeTitles(view, labels);
    const names = view.maps.map((map) => ({ map, ...namesOn(this.run, this.colours, map, view.time) }));
    const written = new Set();
    for (const { map, alerts } of names) {
      for (const { name, at, colour } of alerts) {
        // The flights of a closed stairwell all bear its name.
        const isRepeated = this.building.maps[map].flight && written.has(name);
        if (!isRepeated && labels.write(name, this.pixelOf(map, at, STATURE + 1), colour)) written.add(name);
      }
    }
    const isCramped = this.hasColumn(view) && this.orbit.scale * view.spread < ROOMY_SCALE;
    for (const { map, places, measures } of names.filter(({ map }) => !isCramped || map === view.floors[0])) {
      const wanted = this.hasColumn(view) ? places : [...places, ...measures];
      for (const { name, at, colour } of wanted.filter(({ at }) => !this.isCovered(view, map, at))) {
        const isRepeated = written.has(name) && this.run.lifts.includes(name);
        if (!isRepeated && labels.write(name, this.pixelOf(map, at, WALL_HEIGHT), colour)) written.add(name);
      }
    }
  }

  /** @typedef {{path: Path2D, colour: string, pixels?: number, opacity?: number, dashed?: boolean}} Line */

  /**
   * Measures, and the lines in which people queue.
   * @param {View} view
   * @returns {Line[]}
   */
  floorLines(view) {
    const [measures, queues] = [new Path2D(), new Path2D()];
    for (const map of view.maps) {
      /** @type {(onto: Path2D, path: string) => void} */
      const add = (onto, path) => {
        const pencil = this.onMap(onto, map);
        for (const ring of ringsOf(path).filter((ring) => !this.isCovered(view, map, ring[0]))) {
          pencil.moveTo(ring[0][0], ring[0][1]);
          for (const [x, y] of path.endsWith("Z") ? [...ring, ring[0]] : ring) pencil.lineTo(x, y);
        }
      };
      for (const { path } of this.run.plans[map].measures) add(measures, path);
      add(queues, this.run.plans[map].lines);
    }
    return [{ path: measures, colour: this.colours.soft, dashed: true, opacity: 0.7 }, { path: queues, colour: this.colours.good, pixels: 2, opacity: 0.3 }];
  }

  /**
   * @param {View} view
   * @returns {Line[]}
   */
  trails({ trails, colouring, time }) {
    if (!trails) return [];
    const { tracks, inView, colours } = this.crowd;
    const lines = colouring.palette.map((colour) => ({ path: new Path2D(), colour, opacity: 0.35 }));
    inView.forEach((person, index) => tracks.trail(this.onMap(lines[colours[index]].path, person.map), person, time, inView.length));
    return lines;
  }

  /**
   * Marks those who are stuck, cut off or casualties, and shows the chosen person's way over all floors.
   * @param {View} view
   * @returns {Line[]}
   */
  highlights({ maps, selected, time }) {
    const { crowd, colours, orbit, run } = this;
    const [stuck, cutOff, crosses, past, future, probe] = Array.from({ length: 6 }, () => new Path2D());
    const radius = 0.3 * orbit.scale + 4;
    const flat = Math.max(0.4, Math.sin(orbit.pitch));
    const ring = (/** @type {Path2D} */ path, /** @type {number[]} */ [x, y]) => {
      path.moveTo(x + radius, y);
      path.ellipse(x, y, radius, radius * flat, 0, 0, 2 * Math.PI);
    };
    for (const [map, x, y] of run.stuck) if (maps.includes(map)) ring(stuck, this.pixelOf(map, [x, y]));
    for (const { fate, x, y } of crowd.troubled) {
      const [across, down] = [0.7 * radius, 0.7 * radius * flat];
      if (fate === CASUALTY) crosses.addPath(new Path2D(`M${x - across} ${y - down}L${x + across} ${y + down}M${x - across} ${y + down}L${x + across} ${y - down}`));
      else ring(cutOff, [x, y]);
    }
    if (selected) {
      for (const entry of crowd.tracks.people.filter(({ id, map }) => id === selected.id && maps.includes(map))) {
        crowd.tracks.trace(this.onMap(past, entry.map), entry, [0, time], 5000);
        crowd.tracks.trace(this.onMap(future, entry.map), entry, [time, run.duration], 5000);
      }
      const feet = crowd.feetOf(selected);
      const pose = { x: 0, y: 0, speed: 0, angle: 0 };
      if (feet && crowd.tracks.locate(selected, time, pose)) {
        ring(past, feet);
        const [from, to] = [[pose.x, pose.y], probedPoint(run, selected, pose)].map((point) => this.pixelOf(selected.map, point));
        probe.addPath(new Path2D(`M${feet[0]} ${feet[1]}l${to[0] - from[0]} ${to[1] - from[1]}m-3 -3h6v6h-6z`));
      }
    }
    return [
      { path: stuck, colour: colours.bad, pixels: 2 },
      { path: cutOff, colour: colours.warn, pixels: 1.5 },
      { path: crosses, colour: colours.ink, pixels: 2 },
      { path: probe, colour: colours.bad, pixels: 1.5 },
      { path: future, colour: colours.ink, opacity: 0.5, dashed: true },
      { path: past, colour: colours.ink, pixels: 1.75 },
    ];
  }

  /**
   * @param {View} view
   * @param {Labels} labels
   * @param {number[][]} extent
   */
  writeColumn({ floors }, labels, extent) {
    const { pen } = labels;
    const edge = extent.reduce((least, [x, y, z]) => Math.min(least, this.orbit.project(x, y, z)[0]), Infinity);
    for (const map of floors) {
      const corners = this.building.corners[map].map((corner) => this.pixelOf(map, corner));
      const [[x, y] = [-1, -1]] = corners.sort((a, b) => a[0] - b[0]);
      const box = labels.write(this.run.plans[map].name, [Math.max(0, edge - LEADER), y], this.colours.ink, { anchor: 1, lines: [0] });
      if (!box || x < box.right + LEADER / 2) continue;
      Object.assign(pen, { strokeStyle: this.colours.soft, lineWidth: 0.75, globalAlpha: 0.5 });
      pen.stroke(new Path2D(`M${box.right + 4} ${y}H${x}`));
      pen.globalAlpha = 1;
      pen.fill(new Path2D(`M${x - 2} ${y}a2 2 0 1 0 0 -0.01`));
    }
  }

  /**
   * @param {View} view
   * @param {Labels} labels
   */
  writeTitles({ floors }, labels) {
    for (const map of floors) {
      const [x, y] = this.pixelOf(map, this.building.titlePoint(map, this.orbit.yaw), WALL_HEIGHT);
      labels.write(this.run.plans[map].name, [x, y - 16], this.colours.ink);
    }
  }
}
