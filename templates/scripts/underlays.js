// The choice of a picture to lay on the floors, and its legend.

import { find, legendElement, setOptions } from "throng/dom.js";

/** @import { Legend } from "throng/dom.js" */
/** @import { Player } from "throng/player.js" */

/** @typedef {{title: string, map: number, size: number[], src: string, legend: Legend, image?: HTMLImageElement}} Underlay */

/**
 * A map's picture, once it has loaded.
 * @param {Underlay[]} underlays
 * @param {number} map
 * @returns {import("throng/surfaces.js").Picture | undefined}
 */
export function pictureOf(underlays, map) {
  const underlay = underlays.find((each) => each.map === map);
  if (!underlay?.image?.complete) return undefined;
  return { image: underlay.image, size: underlay.size, isSmooth: underlay.legend.unit !== undefined };
}

/**
 * One of the underlays for each scale that is in use.
 * @param {Underlay[]} underlays
 */
export function oneForEachScale(underlays) {
  return [...new Map(underlays.map((each) => [JSON.stringify(each.legend), each])).values()];
}

export class UnderlayPicker {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.select = find("#layer", HTMLSelectElement);
    this.select.addEventListener("change", () => this.show());
  }

  /** The layers of the maps in view, by their titles. */
  choices() {
    const { run, view } = this.player;
    const here = run.layers.filter((each) => view.maps.includes(each.map));
    return [...new Set(here.map(({ title }) => title))].map((title) => here.filter((each) => each.title === title));
  }

  /** Offers the layers of the maps in view. Zones are shown unasked. */
  offer() {
    const { select } = this;
    const choices = this.choices();
    const hadNone = select.length < 2;
    setOptions(select, ["Floor only", ...choices.map(([{ title }]) => title)]);
    if (hadNone) select.selectedIndex = choices.findIndex(([{ legend }]) => legend.unit === undefined) + 1;
    this.show();
  }

  show() {
    const { player } = this;
    const underlays = this.choices()[this.select.selectedIndex - 1] ?? [];
    for (const underlay of underlays) underlay.image ??= Object.assign(new Image(), { onload: () => player.redraw(), src: underlay.src });
    player.update({ underlays });
    const scales = oneForEachScale(underlays);
    const named = (/** @type {Underlay} */ { map, legend }) => [...(scales.length > 1 ? [player.run.plans[map].name] : []), legendElement(legend)];
    find("#layer-key", HTMLElement).replaceChildren(...scales.flatMap(named));
  }
}
