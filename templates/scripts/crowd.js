// Where everyone is on the screen of the 3D view at one moment.

import { pixelWord } from "throng/colours.js";
import { canBlock } from "throng/history.js";
import { CASUALTY, FATE, LIFT } from "throng/tracks.js";

/** @import { Building } from "throng/building.js" */
/** @import { Orbit } from "throng/orbit.js" */
/** @import { Run, View } from "throng/player.js" */
/** @import { Person, Pose, Tracks } from "throng/tracks.js" */

/** A person's record for bodies.js: x, y, depth, radius, facing and colour. */
const RECORD = 6;
/** In metres. */
export const STATURE = 1.7;

export class Crowd {
  /**
   * @param {Run} run
   * @param {Tracks} tracks
   * @param {Building} building
   */
  constructor(run, tracks, building) {
    this.run = run;
    this.tracks = tracks;
    this.building = building;
    this.floats = new Float32Array(RECORD * tracks.people.length);
    this.words = new Uint32Array(this.floats.buffer);
    /** In the order of the records. @type {Person[]} */
    this.inView = [];
    /** Their places in the palette. @type {number[]} */
    this.colours = [];
    /** By map, also those beyond the picture's edge. */
    this.present = run.plans.map(() => 0);
    /** Those who are cut off or casualties. @type {{fate: number, x: number, y: number}[]} */
    this.troubled = [];
  }

  /**
   * @param {View} view
   * @param {Orbit} orbit
   * @param {number[]} cars The elevation of each lift's car.
   */
  place({ time, maps, colouring, spread }, orbit, cars) {
    const { tracks, building, floats, words, inView, colours } = this;
    const palette = colouring.palette.map(pixelWord);
    const hasFates = canBlock(this.run.obstacles);
    const margin = 2 * STATURE * orbit.scale + 4;
    /** @type {Pose} */
    const pose = { x: 0, y: 0, speed: 0, angle: 0, sample: 0 };
    const screen = [0.5, 0.5, 0.5];
    inView.length = colours.length = this.troubled.length = 0;
    this.present.fill(0);
    for (const map of maps) {
      const [left, bottom] = building.plans[map].origin;
      for (const person of tracks.peopleOn(map)) {
        if (!tracks.locate(person, time, pose)) continue;
        const lift = cars.length > 0 ? tracks.markAt(person, LIFT, time) : 0;
        const elevation = (lift > 0 ? cars[lift - 1] : undefined) ?? building.elevationAt(map, pose.x, pose.y);
        orbit.project(left + pose.x, bottom + pose.y, elevation * spread + building.reliefAt(map, pose.x, pose.y), screen);
        const x = screen[0];
        const y = screen[1];
        const fate = hasFates ? tracks.markAt(person, FATE, time) : 0;
        if (fate) this.troubled.push({ fate, x, y });
        if (fate === CASUALTY) continue;
        this.present[map]++;
        if (x < -margin || x > orbit.width + margin || y < -margin || y > orbit.height + margin) continue;
        const colour = colouring.pick(person, pose, time);
        const at = RECORD * inView.length;
        floats[at] = x;
        floats[at + 1] = y;
        floats[at + 2] = screen[2];
        floats[at + 3] = person.radius;
        floats[at + 4] = pose.angle - orbit.yaw;
        words[at + 5] = palette[colour];
        inView.push(person);
        colours.push(colour);
      }
    }
  }

  filled() {
    return this.words.subarray(0, RECORD * this.inView.length);
  }

  /**
   * The pixel that someone stands on, if they are in view.
   * @param {Person} person
   */
  feetOf(person) {
    const at = RECORD * this.inView.indexOf(person);
    return at < 0 ? undefined : [this.floats[at], this.floats[at + 1]];
  }

  /**
   * The foremost figure under a pixel, or else the nearest within `reach` pixels.
   * @param {number[]} pixel
   * @param {Orbit} orbit
   * @param {number} reach
   */
  personAt([x, y], { scale, pitch }, reach) {
    const tall = STATURE * scale * Math.cos(pitch);
    /** @type {{person?: Person, gap: number, depth: number}} */
    let best = { gap: reach, depth: Infinity };
    this.inView.forEach((person, index) => {
      const [feetX, feetY, depth] = this.floats.subarray(RECORD * index, RECORD * index + 3);
      const gap = Math.max(0, Math.hypot(x - feetX, Math.max(0, y - feetY, feetY - tall - y)) - person.radius * scale);
      if (gap < best.gap || (gap === best.gap && depth < best.depth)) best = { person, gap, depth };
    });
    return best.person;
  }
}
