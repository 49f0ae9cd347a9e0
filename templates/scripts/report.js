// Starts the report's replay and its theme switch.

import { find } from "throng/dom.js";
import { Player } from "throng/player.js";
import { Tracks } from "throng/tracks.js";

/** @import { Run, Underlay } from "throng/player.js" */

/**
 * A heat map of the page as a layer for the replay, so that its picture is stored once.
 * @param {Element} figure
 * @returns {Underlay}
 */
function asUnderlay(figure) {
  const image = find("image", SVGImageElement, figure);
  const steps = [...figure.querySelectorAll("li")].map((item) => ({
    colour: item.style.getPropertyValue("--colour"),
    label: item.textContent,
  }));
  return {
    title: find("h3", HTMLElement, figure).textContent,
    map: Number(figure.getAttribute("data-map")),
    size: [image.width.baseVal.value, image.height.baseVal.value],
    src: image.href.baseVal,
    legend: { steps, unit: find(".legend span", HTMLElement, figure).textContent },
  };
}

/** @type {Run} */
const run = JSON.parse(find("#data", HTMLElement).textContent);
run.layers.unshift(...[...document.querySelectorAll(".heat")].map(asUnderlay));
const player = new Player(run, await Tracks.unpack(find("#tracks", HTMLElement).textContent, run));

const prefersDark = matchMedia("(prefers-color-scheme: dark)");
const { dataset } = document.documentElement;
find("#theme", HTMLElement).addEventListener("click", () => {
  const dark = dataset.theme ? dataset.theme === "dark" : prefersDark.matches;
  dataset.theme = dark ? "light" : "dark";
  player.restyle();
});
for (const media of [prefersDark, matchMedia("print")]) media.addEventListener("change", () => player.restyle());
