// Everyone's positions over time. The packed form is described in crates/report/src/replay.rs.

/** What a mark changes about a person. */
export const [GOAL, STATE, ACTION, WANDERING, ENTER, EXIT, QUEUE, FATE, LEADER, LIFT] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];
/** The values of `FATE` other than 0. */
export const [CUT_OFF, CASUALTY] = [1, 2];

/**
 * A person up to leaving, or to being placed elsewhere; from then on another entry has their id.
 * @typedef {object} Person
 * @property {number} id
 * @property {number} type
 * @property {number} map
 * @property {number} radius In metres.
 * @property {number} first The first frame that holds them.
 * @property {number} count The number of frames that do.
 * @property {number} offset Where their samples start.
 * @property {boolean} [goesOn] Another entry takes over at the next frame.
 * @property {number[]} marks Frame, subject and value, in turn.
 */

/** @typedef {{x: number, y: number, speed: number, angle: number, sample?: number}} Pose `sample` is the nearest frame's place in the arrays. */

/**
 * One of the ways of a choice. The chosen one comes first.
 * @typedef {object} Way
 * @property {number} time
 * @property {number} opening A key of the run's `openings`, or 0 for the walk to the goal.
 * @property {boolean} isChosen
 * @property {number[]} seconds The walk, the queue and the time to go.
 */

/** @typedef {Pick<Path2D, "moveTo" | "lineTo">} Pencil */

const TRAIL_SECONDS = 12;
/** Corners of all trails together. */
const TRAIL_CORNERS = 60000;

export class Tracks {
  /**
   * @param {string} base64
   * @param {{interval: number, strideTime: number, levels: unknown[]}} run
   */
  static async unpack(base64, { interval, strideTime, levels }) {
    const text = atob(base64);
    const packed = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) packed[i] = text.charCodeAt(i);
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    const tracks = new Tracks(new Uint8Array(await new Response(stream).arrayBuffer()), interval, levels.length);
    return Object.assign(tracks, { blur: Math.floor(strideTime / interval / 2) });
  }

  /**
   * @param {Uint8Array} bytes
   * @param {number} interval
   * @param {number} levels
   */
  constructor(bytes, interval, levels) {
    let at = 0;
    const next = () => {
      let value = 0;
      for (let scale = 1; ; scale *= 128) {
        const byte = bytes[at++];
        value += (byte & 127) * scale;
        if (!(byte >= 128)) return value;
      }
    };
    const [people, samples] = [next(), next()];
    this.interval = interval;
    /** Frames to either side over which speed is taken, for people who hop from cell to cell. */
    this.blur = 0;
    this.x = new Float32Array(samples);
    this.y = new Float32Array(samples);
    this.facing = new Uint8Array(samples);
    /** For each emotion, and for pressure, the steps of colour. */
    this.levels = Array.from({ length: levels }, () => new Uint8Array(samples));
    /** @type {Person[]} */
    this.people = [];
    for (let offset = 0; this.people.length < people; ) {
      const [id, type, map, radius, first, count, markCount] = Array.from({ length: 7 }, next);
      const marks = Array.from({ length: 3 * markCount }, next);
      this.people.push({ id, type, map, radius: radius / 100, first, count, offset, marks });
      for (const array of [this.x, this.y, this.facing]) {
        const scale = array === this.facing ? 1 : 0.01;
        for (let i = 0, value = 0; i < count; i++) {
          const zigzag = next();
          value += (zigzag >>> 1) ^ -(zigzag & 1);
          array[offset + i] = value * scale;
        }
      }
      for (const array of this.levels) array.set(bytes.subarray(at, (at += count)), offset);
      offset += count;
    }
    /** The choices of one person in so many are kept. */
    this.choiceStride = next();
    /** By the person's id. @type {Map<number, Way[]>} */
    this.ways = new Map();
    const way = () => {
      const [time, opening, isChosen, ...tenths] = Array.from({ length: 6 }, next);
      return { time: time / 10, opening, isChosen: isChosen === 1, seconds: tenths.map((value) => value / 10) };
    };
    for (let left = next(); left > 0; left--) this.ways.set(next(), Array.from({ length: next() }, way));
    const latest = new Map(this.people.map((person) => [person.id, person]));
    for (const person of this.people) person.goesOn = latest.get(person.id) !== person;
    /** @type {Person[][]} */
    this.byMap = [];
    for (const person of this.people) (this.byMap[person.map] ??= []).push(person);
  }

  /** @param {number} map */
  peopleOn(map) {
    return this.byMap[map] ?? [];
  }

  /**
   * Fills `pose` for a moment between frames, and says whether the person is there then.
   * @param {Person} person
   * @param {number} time
   * @param {Pose} pose
   */
  locate(person, time, pose) {
    const along = time / this.interval - person.first + 1e-6;
    if (along < 0 || (person.goesOn ? along >= person.count : along > person.count - 1 + 1e-3)) return false;
    const from = person.offset + Math.max(0, Math.min(Math.floor(along), person.count - 2));
    const to = Math.min(from + 1, person.offset + person.count - 1);
    const share = Math.min(1, along - (from - person.offset));
    const dx = this.x[to] - this.x[from];
    const dy = this.y[to] - this.y[from];
    pose.x = this.x[from] + dx * share;
    pose.y = this.y[from] + dy * share;
    const early = Math.max(person.offset, from - this.blur);
    const late = Math.min(person.offset + person.count - 1, to + this.blur);
    const wayX = this.x[late] - this.x[early];
    const wayY = this.y[late] - this.y[early];
    pose.speed = Math.sqrt(wayX * wayX + wayY * wayY) / (this.interval * Math.max(1, late - early));
    pose.sample = share < 0.5 ? from : to;
    pose.angle = (this.facing[pose.sample] * Math.PI) / 128;
    return true;
  }

  /**
   * The value of the last mark on a subject up to this time, or 0.
   * @param {Person} person
   * @param {number} subject
   * @param {number} time
   */
  markAt({ marks }, subject, time) {
    const frame = time / this.interval + 1e-6;
    let value = 0;
    for (let i = 0; i < marks.length && marks[i] <= frame; i += 3) {
      if (marks[i + 1] === subject) value = marks[i + 2];
    }
    return value;
  }

  /**
   * The ways of a person's last choice up to this time.
   * @param {Person} person
   * @param {number} time
   */
  choiceAt({ id }, time) {
    const past = (this.ways.get(id) ?? []).filter((way) => way.time <= time + 0.05);
    return past.slice(Math.max(0, past.findLastIndex((way) => way.isChosen)));
  }

  /**
   * The indices of the situations that apply.
   * @param {Person} person
   * @param {number} time
   */
  situationsAt({ marks }, time) {
    /** @type {Set<number>} */
    const situations = new Set();
    for (let i = 0; i < marks.length && marks[i] <= time / this.interval + 1e-6; i += 3) {
      if (marks[i + 1] === ENTER) situations.add(marks[i + 2] - 1);
      if (marks[i + 1] === EXIT) situations.delete(marks[i + 2] - 1);
    }
    return [...situations];
  }

  /**
   * The entry for the same person at another time.
   * @param {Person} person
   * @param {number} time
   */
  follow(person, time) {
    const pose = { x: 0, y: 0, speed: 0, angle: 0 };
    if (this.locate(person, time, pose)) return person;
    return this.people.find((other) => other.id === person.id && this.locate(other, time, pose)) ?? person;
  }

  /**
   * Adds a person's last few seconds to a path.
   * @param {Pencil} path
   * @param {Person} person
   * @param {number} time
   * @param {number} crowd How many trails are drawn; the more, the coarser each is.
   */
  trail(path, person, time, crowd) {
    this.trace(path, person, [time - TRAIL_SECONDS, time], Math.max(2, Math.min(40, TRAIL_CORNERS / crowd)));
  }

  /**
   * Adds the way that a person went between two times to a path, in at most about `corners` pieces.
   * @param {Pencil} path
   * @param {Person} person
   * @param {[number, number]} times
   * @param {number} corners
   */
  trace(path, person, [since, until], corners) {
    const from = Math.max(0, Math.ceil(since / this.interval) - person.first);
    const to = Math.min(person.count - 1, Math.floor(until / this.interval + 1e-6) - person.first);
    if (from > to) return;
    const stride = Math.max(1, Math.ceil((until - since) / this.interval / corners));
    const at = person.offset;
    path.moveTo(this.x[at + from], this.y[at + from]);
    for (let i = from - (from % stride) + stride; i < to; i += stride) path.lineTo(this.x[at + i], this.y[at + i]);
    path.lineTo(this.x[at + to], this.y[at + to]);
  }
}
