// The still picture that stands for the replay on paper.

/** @import { Player } from "throng/player.js" */
/** @import { Tracks } from "throng/tracks.js" */

/** So many moments are compared, by so many people at most. */
const MOMENTS = 60;
const MOST_PEOPLE = 20000;
/** In metres per second. */
const SLOW = 0.5;
/** The canvas's pixels to one of the page. */
const PRINT_RATIO = 2;

/**
 * The moment at which most people are under way. Those who are held up count double, and those who have not yet set out hardly at all.
 * @param {Tracks} tracks
 * @param {number} duration
 */
function tellingMoment(tracks, duration) {
  const stride = Math.ceil(tracks.people.length / MOST_PEOPLE);
  const people = tracks.people.filter(({ id }) => (id - 1) % stride === 0);
  const firsts = new Map(people.toReversed().map((person) => [person.id, person]));
  const pose = { x: 0, y: 0, speed: 0, angle: 0 };
  let best = { time: 0, score: 0 };
  for (let moment = 0; moment < MOMENTS; moment++) {
    const time = Math.round((duration * moment) / MOMENTS / tracks.interval) * tracks.interval;
    let score = 0;
    for (const person of people) {
      if (!tracks.locate(person, time, pose)) continue;
      const hasSetOut = firsts.get(person.id) !== person || Math.hypot(pose.x - tracks.x[person.offset], pose.y - tracks.y[person.offset]) > 1;
      score += hasSetOut ? 1 + Number(pose.speed < SLOW) : 0.01;
    }
    if (score > best.score) best = { time, score };
  }
  return best.time;
}

/**
 * Prints the moment that the reader has gone to, or a telling one if the replay stands at its start or its end.
 * @param {Player} player
 */
export function bindPrinting(player) {
  /** The moment to return to. @type {number | undefined} */
  let onScreen;
  const show = (/** @type {boolean} */ isPrinting) => {
    const { view, run, tracks } = player;
    if (isPrinting) {
      onScreen ??= view.time;
      if (view.time === 0 || view.time >= run.duration) view.time = tellingMoment(tracks, run.duration);
    } else {
      view.time = onScreen ?? view.time;
      onScreen = undefined;
    }
    player.fixedRatio = isPrinting ? PRINT_RATIO : undefined;
    player.restyle();
  };
  addEventListener("beforeprint", () => show(true));
  addEventListener("afterprint", () => show(false));
  const print = matchMedia("print");
  print.addEventListener("change", () => show(print.matches));
  if (print.matches) show(true);
}
