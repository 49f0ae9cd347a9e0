// The panel that tells about one person.

import { clockText, element } from "throng/dom.js";
import { GOAL } from "throng/tracks.js";

/** @import { Run } from "throng/player.js" */
/** @import { Person, Tracks } from "throng/tracks.js" */

/**
 * The person on a map who is nearest to a place, if any is within `reach` of it.
 * @param {Tracks} tracks
 * @param {{time: number, map: number}} view
 * @param {{x: number, y: number, reach: number}} place
 */
export function personAt(tracks, { time, map }, { x, y, reach }) {
  const pose = { x: 0, y: 0, speed: 0, angle: 0 };
  let best;
  for (const person of tracks.people) {
    if (person.map !== map || !tracks.locate(person, time, pose)) continue;
    const gap = Math.hypot(pose.x - x, pose.y - y) - person.radius;
    if (gap < reach) [best, reach] = [person, gap];
  }
  return best;
}

/**
 * @param {Run} run
 * @param {Tracks} tracks
 * @param {Person} person
 * @param {number} time
 */
export function describe(run, tracks, person, time) {
  const pose = { x: 0, y: 0, speed: 0, angle: 0 };
  const [from, to] = [person.first, person.first + person.count - 1].map((frame) => Math.min(run.duration, frame * tracks.interval));
  const rows = [["Type", run.types[person.type].name]];
  if (tracks.locate(person, time, pose)) {
    const [x, y] = run.plans[person.map].origin;
    rows.push(
      ["Goal", run.goals[tracks.markAt(person, GOAL, time) - 1] ?? "none"],
      ["Position", `(${(x + pose.x).toFixed(2)}, ${(y + pose.y).toFixed(2)})`],
      ["Speed", `${pose.speed.toFixed(1)} m/s`],
      ["Heading", `${Math.round((pose.angle * 180) / Math.PI)}°`],
    );
  }
  rows.push(["Present", `${clockText(from)} to ${clockText(to)}`]);
  const terms = rows.flatMap(([label, value]) => [element("dt", [label]), element("dd", [value])]);
  return [element("h3", [`Person ${person.id}`]), element("dl", terms)];
}
