// The panel that tells about one person.

import { clockText, element } from "throng/dom.js";
import { ACTION, FATE, GOAL, LEADER, LIFT, QUEUE, STATE, WANDERING } from "throng/tracks.js";

/** @import { Run } from "throng/player.js" */
/** @import { Person, Pose, Tracks } from "throng/tracks.js" */

/**
 * The point that a person looks at, in the map's frame. A wanderer turns when the way to it is not free.
 * @param {Run} run
 * @param {Person} person
 * @param {Pose} pose
 */
export function probedPoint(run, person, { x, y, angle }) {
  const { lookAhead } = run.types[person.type];
  return [x + lookAhead * Math.cos(angle), y + lookAhead * Math.sin(angle)];
}

/**
 * A table of the ways that a person last weighed, if there are any.
 * @param {Run} run
 * @param {Tracks} tracks
 * @param {Person} person
 * @param {number} time
 */
function lastChoice(run, tracks, person, time) {
  if (tracks.ways.size > 0 && (person.id - 1) % tracks.choiceStride !== 0) {
    return [element("p", [`The ways weighed are kept for one person in ${tracks.choiceStride}. “throng explain” has everyone's.`], { className: "note" })];
  }
  const ways = tracks.choiceAt(person, time);
  if (ways.length === 0) return [];
  const rows = ways.flatMap(({ opening, isChosen, seconds }) => {
    const name = element("th", [(run.openings[opening] ?? "straight to the goal") + (isChosen ? " (chosen)" : "")]);
    name.setAttribute("colspan", "4");
    const times = [...seconds, seconds.reduce((sum, part) => sum + part)].map((value) => element("td", [`${value.toFixed(value < 100 ? 1 : 0)} s`]));
    return [[name], times].map((cells) => element("tr", cells, { className: isChosen ? "chosen" : undefined }));
  });
  const headings = element("tr", ["Walk", "Queue", "To go", "In all"].map((text) => element("td", [text])));
  return [element("h4", [`Ways weighed at ${clockText(ways[0].time, run.starts)}`]), element("table", [headings, ...rows])];
}

/**
 * @param {Run} run
 * @param {Tracks} tracks
 * @param {Person} person
 * @param {number} time
 */
export function describe(run, tracks, person, time) {
  /** @type {Pose} */
  const pose = { x: 0, y: 0, speed: 0, angle: 0 };
  const entries = tracks.people.filter(({ id }) => id === person.id);
  const [from, to] = [entries[0].first, Math.max(...entries.map(({ first, count }) => first + count - 1))].map((frame) => Math.min(run.duration, frame * tracks.interval));
  const rows = [["Type", run.types[person.type].name]];
  const isThere = tracks.locate(person, time, pose);
  if (isThere) {
    const { origin } = run.plans[person.map];
    const place = (/** @type {number[]} */ point) => `(${point.map((value, axis) => (origin[axis] + value).toFixed(2)).join(", ")})`;
    const mark = (/** @type {number} */ subject) => tracks.markAt(person, subject, time);
    const state = run.states[mark(STATE) - 1];
    const action = state && run.actions[mark(ACTION) - 1];
    const situations = tracks.situationsAt(person, time).map((index) => run.situations[index]);
    if (run.states.length > 0) rows.push(["State", state ?? "none"]);
    if (action) rows.push(["Last action", action]);
    if (run.situations.length > 0) rows.push(["Situations", situations.join(", ") || "none"]);
    if (mark(FATE)) rows.push(["Fate", ["cut off", "casualty"][mark(FATE) - 1]]);
    if (mark(LEADER)) rows.push(["Group", mark(LEADER) === person.id ? "leads it" : `follows person ${mark(LEADER)}`]);
    run.levels.forEach(({ name, step, legend }, level) => {
      const index = tracks.levels[level][pose.sample ?? 0];
      const [low, high] = [index, index + 1].map((steps) => Number((steps * step).toFixed(2)));
      rows.push([name, `${index + 1 < legend.steps.length ? `${low} to ${high}` : `over ${low}`} ${legend.unit}`]);
    });
    if (run.plans.length > 1) rows.push(["On", run.plans[person.map].name]);
    if (mark(LIFT)) rows.push(["In lift", run.lifts[mark(LIFT) - 1]]);
    const queueing = ["", ", in line", ", at a server"][mark(QUEUE)];
    rows.push(
      ["Goal", (run.goals[mark(GOAL) - 1] ?? (mark(WANDERING) ? "wandering" : "none")) + queueing],
      ["Position", place([pose.x, pose.y])],
      ["Speed", `${pose.speed.toFixed(1)} m/s`],
      ["Heading", `${Math.round((pose.angle * 180) / Math.PI)}°`],
      ["Probed point", place(probedPoint(run, person, pose))],
    );
  }
  rows.push(["Present", `${clockText(from, run.starts)} to ${clockText(to, run.starts)}`]);
  const terms = rows.flatMap(([label, value]) => [element("dt", [label]), element("dd", [value])]);
  return [element("h3", [`Person ${person.id}`]), element("dl", terms), ...(isThere ? lastChoice(run, tracks, person, time) : [])];
}
