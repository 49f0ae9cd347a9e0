// The ways to colour people, and the theme's colours for the canvas.

import { find } from "throng/dom.js";
import { GOAL, LEADER, STATE } from "throng/tracks.js";

/** @import { Person, Pose, Tracks } from "throng/tracks.js" */
/** @import { Run } from "throng/player.js" */

/** Mid tones, which show on a light floor and on a dark one. */
const CATEGORIES = ["#2f7de1", "#ee7a22", "#1fa67a", "#d4508f", "#8f6be0", "#c9a212", "#2bb3cf", "#a5673f", "#7fb530", "#e2504a"];
const NONE = "#8b919d";
const SPEEDS = ["#d7263d", "#ee6c30", "#f2a93b", "#a9bd4f", "#3fb39a", "#2f8fd1", "#4563d8"];
const SPEED_STEP = 0.25;
const MOST_SWATCHES = 30;

/**
 * @typedef {object} Colouring
 * @property {string} name
 * @property {string[]} palette
 * @property {(person: Person, pose: Pose, time: number) => number} pick An index into the palette.
 * @property {import("throng/dom.js").Legend} legend
 */

/**
 * @param {string} name
 * @param {{name: string, colour?: string | null}[]} entries
 * @param {Colouring["pick"]} pick
 * @param {Set<number>} [listed] The entries that the legend shows; by default all.
 * @returns {Colouring}
 */
function categories(name, entries, pick, listed = new Set(entries.keys())) {
  let next = 0;
  const palette = entries.map(({ colour }) => colour ?? CATEGORIES[next++ % CATEGORIES.length]);
  const steps = [...entries.keys()]
    .filter((i) => listed.has(i))
    .slice(0, MOST_SWATCHES)
    .map((i) => ({ label: entries[i].name, colour: palette[i] }));
  return { name, palette, pick, legend: { steps } };
}

/**
 * @param {Run} run
 * @param {Tracks} tracks
 * @returns {Colouring[]}
 */
export function colourings(run, tracks) {
  const steps = SPEEDS.map((colour, i) => ({ colour, label: String(i * SPEED_STEP) }));
  /** @type {(name: string, names: string[], subject: number) => Colouring} */
  const byMark = (name, names, subject) => {
    const entries = [{ name: "none", colour: NONE }, ...names.map((name) => ({ name }))];
    return categories(name, entries, (person, _, time) => tracks.markAt(person, subject, time));
  };
  /** @type {Colouring} */
  const byGroup = {
    name: "group",
    palette: [NONE, ...CATEGORIES],
    pick: (person) => {
      // By the first leader, so that a group keeps its colour. 1/phi spreads the ids of groups of any one size.
      const leader = tracks.markAt(person, LEADER, person.first * tracks.interval);
      return leader && 1 + Math.floor(((leader * 0.618034) % 1) * CATEGORIES.length);
    },
    legend: { steps: [{ label: "alone; each group has one of the other colours", colour: NONE }] },
  };
  return [
    {
      name: "speed",
      palette: SPEEDS,
      pick: (_, pose) => Math.min(SPEEDS.length - 1, Math.floor(pose.speed / SPEED_STEP)),
      legend: { steps, unit: "m/s" },
    },
    categories("type", run.types, (person) => person.type, new Set(tracks.people.map(({ type }) => type))),
    byMark("goal", run.goals, GOAL),
    ...(run.states.length > 0 ? [byMark("state", run.states, STATE)] : []),
    ...(run.hasGroups ? [byGroup] : []),
    ...run.levels.map(({ name, legend }, level) => ({
      name,
      palette: legend.steps.map(({ colour }) => colour),
      pick: /** @type {Colouring["pick"]} */ ((_, pose) => tracks.levels[level][pose.sample ?? 0]),
      legend,
    })),
  ];
}

/** The style sheets' colours that the canvas uses. Those from `sky` on are for the 3D view. */
const THEME = /** @type {const} */ ([
  "card", "outside", "floor", "wall", "ink", "soft", "good", "bad", "warn",
  "sky", "slab", "edge", "masonry", "cut", "block", "step", "belt", "glass", "shadow", "door", "car",
]);

/** @typedef {Record<typeof THEME[number], string>} Theme */
/** @typedef {Record<typeof THEME[number], number[]>} Materials */

/** The style sheets' colours as they stand, in a form that a canvas takes. */
export function theme() {
  const probe = find("#player", HTMLElement).appendChild(document.createElement("i"));
  const colours = THEME.map((name) => {
    probe.style.color = `var(--${name})`;
    return [name, getComputedStyle(probe).color];
  });
  probe.remove();
  return /** @type {Theme} */ (Object.fromEntries(colours));
}

const sampler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d", { willReadFrequently: true }));
/** @type {Map<string, number>} */
const words = new Map();

/**
 * A CSS colour as the four bytes of a pixel.
 * @param {string} colour
 */
export function pixelWord(colour) {
  let word = words.get(colour);
  if (word === undefined) {
    sampler.fillStyle = colour;
    sampler.clearRect(0, 0, 1, 1);
    sampler.fillRect(0, 0, 1, 1);
    word = new Uint32Array(sampler.getImageData(0, 0, 1, 1).data.buffer)[0];
    words.set(colour, word);
  }
  return word;
}

/**
 * The theme's colours as red, green, blue and opacity.
 * @param {Theme} colours
 */
export function materialsOf(colours) {
  const channels = THEME.map((name) => [name, [...new Uint8Array(Uint32Array.of(pixelWord(colours[name])).buffer)]]);
  return /** @type {Materials} */ (Object.fromEntries(channels));
}
