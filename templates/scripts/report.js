// Starts the report's controls, its replay and its theme switch.

import { bindPrinting, listContents } from "throng/document.js";
import { find } from "throng/dom.js";
import { bindFloorPicker, bindIntervals } from "throng/picker.js";
import { Player } from "throng/player.js";
import { Tracks } from "throng/tracks.js";

/** @import { Run, Underlay } from "throng/player.js" */

/**
 * The pictures of a heat map as layers for the replay, so that each is stored once.
 * @param {Element} figure
 * @returns {Underlay[]}
 */
function underlaysOf(figure) {
  const title = find("h4", HTMLElement, figure).textContent;
  const steps = [...figure.querySelectorAll("li")].map((item) => ({
    colour: item.style.getPropertyValue("--colour"),
    label: item.textContent,
  }));
  const legend = { steps, unit: find(".legend span", HTMLElement, figure).textContent };
  return [...figure.querySelectorAll("image")].map((image) => ({
    title,
    map: Number(image.dataset.map),
    size: [image.width.baseVal.value, image.height.baseVal.value],
    src: image.href.baseVal,
    legend,
  }));
}

// A flight may be drawn with two floors.
const underlays = [...document.querySelectorAll(".heat")].flatMap(underlaysOf);
const distinct = new Map(underlays.map((each) => [`${each.map} ${each.title}`, each]));

listContents();
bindPrinting();
bindFloorPicker();
bindIntervals();

/** @type {Run} */
const run = JSON.parse(find("#data", HTMLElement).textContent);
run.layers.unshift(...distinct.values());
const player = new Player(run, await Tracks.unpack(find("#tracks", HTMLElement).textContent, run));

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const { dataset } = document.documentElement;
find("#theme", HTMLElement).addEventListener("click", () => {
  const dark = dataset.theme ? dataset.theme === "dark" : prefersDark.matches;
  dataset.theme = dark ? "light" : "dark";
  player.restyle();
});
for (const media of [prefersDark, matchMedia("print")]) media.addEventListener("change", () => player.restyle());
