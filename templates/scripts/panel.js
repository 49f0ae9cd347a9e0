// The live page's controls: params, and the pointer's tools. They change the run, and never the file.

import { element, find } from "throng/dom.js";

/** @import { Player } from "throng/player.js" */

/** @typedef {{params: Record<string, string>, hazards: {map: string, at: number[], time: number}[]}} Edits */

/** @typedef {{name: string, value: number, low: number, high: number, step: number, unit: string}} Range What a param states. */

/** A number and its unit. */
const QUANTITY = /^(\d+(?:\.(\d+))?)(\s*[\p{L}%°/][\p{L}\d²/]*)?$/u;

/**
 * The floor or landing under a pixel of the plan, or else the nearest, and the point in its frame.
 * @param {Player} player
 * @param {number[]} pixel
 */
function floorAt({ run, view, plan }, pixel) {
  const point = plan.toMap(pixel);
  const level = view.maps.filter((map) => !run.plans[map].flight);
  const places = level.map((map) => ({ map, at: point.map((value, axis) => value - run.plans[map].origin[axis]) }));
  const outside = (/** @type {typeof places[0]} */ { map, at }) => Math.hypot(...at.map((value, axis) => Math.max(0, -value, value - run.plans[map].size[axis])));
  return places.sort((a, b) => outside(a) - outside(b))[0];
}

export class Panel {
  constructor() {
    /** @type {Edits} */
    this.edits = { params: {}, hazards: [] };
    /** @type {Map<string, {row: HTMLElement, show: (value: string, range?: Range) => void}>} */
    this.controls = new Map();
    /** One at a time, so that the last one wins. @type {Promise<unknown>} */
    this.sending = Promise.resolve();
    find("#reset", HTMLElement).addEventListener("click", () => this.send({ params: {}, hazards: [] }));
  }

  /** @param {Partial<Edits>} change */
  send(change) {
    const body = JSON.stringify(Object.assign(this.edits, change));
    this.sending = this.sending.then(() => fetch("/edits", { method: "POST", body })).catch(() => undefined);
  }

  /** @param {Edits} edits */
  showEdits(edits) {
    this.edits = edits;
    find("#reset", HTMLElement).hidden = Object.keys(edits.params).length + edits.hazards.length === 0;
  }

  /**
   * @param {string[][]} params
   * @param {Range[]} ranges
   */
  showParams(params, ranges) {
    const known = [...this.controls.keys()].join();
    this.controls = new Map(params.map(([name]) => [name, this.controls.get(name) ?? this.control(name)]));
    for (const [name, value] of params) this.controls.get(name)?.show(value, ranges.find((range) => range.name === name));
    if (known !== [...this.controls.keys()].join()) find("#params", HTMLElement).replaceChildren(...[...this.controls.values()].map(({ row }) => row));
  }

  /**
   * A field, and for a plain quantity a slider: over the param's range, or to three times the script's value.
   * @param {string} name
   */
  control(name) {
    const [field, slider] = ["text", "range"].map((type) => Object.assign(document.createElement("input"), { type, ariaLabel: name }));
    let unit = "";
    const send = () => this.send({ params: { ...this.edits.params, [name]: field.value } });
    field.addEventListener("change", send);
    slider.addEventListener("input", () => (field.value = slider.value + unit));
    slider.addEventListener("change", send);
    const show = (/** @type {string} */ value, /** @type {Range | undefined} */ range) => {
      if (document.activeElement !== field) field.value = value;
      if (range) {
        Object.assign(slider, { hidden: false, min: range.low, max: range.high, step: range.step, value: range.value });
        unit = range.unit && ` ${range.unit}`;
        return;
      }
      const [, digits, decimals = "", suffix = ""] = QUANTITY.exec(value) ?? [];
      slider.hidden = digits === undefined;
      if (slider.hidden) return;
      const step = Object.hasOwn(this.edits.params, name) && slider.max ? slider.step : 10 ** -Math.max(decimals.length, suffix && Number(digits) < 10 ? 1 : 0);
      const max = Object.hasOwn(this.edits.params, name) && Number(slider.max) >= Number(digits) ? slider.max : 3 * Number(digits) || 1;
      Object.assign(slider, { min: 0, step, max, value: digits });
      unit = suffix;
    };
    return { row: element("label", [element("code", [name]), field, slider]), show };
  }

  /** @param {Player} player */
  attach(player) {
    const [stage, snippet] = [find(".stage", HTMLElement), find("#snippet", HTMLInputElement)];
    const band = stage.appendChild(Object.assign(element("div", []), { id: "band", hidden: true }));
    const under = (/** @type {number[]} */ pixel) => floorAt(player, pixel);
    const plan = (/** @type {number[]} */ pixel) => player.run.plans[under(pixel).map];
    const place = (/** @type {number[]} */ pixel) => under(pixel).at.map((value, axis) => Number((value + plan(pixel).origin[axis]).toFixed(2)));
    const isFloor = (/** @type {number[]} */ pixel) =>
      document.createElement("canvas").getContext("2d")?.isPointInPath(new Path2D(plan(pixel).floor), under(pixel).at[0], under(pixel).at[1]);
    /** Where a rect's drag began, in pixels. @type {number[] | undefined} */
    let corner;
    const press = (/** @type {PointerEvent} */ event) => {
      const [tool, pixel] = [find("[name=tool]:checked", HTMLInputElement).value, [event.offsetX, event.offsetY]];
      if (tool === "pan" || player.view.in3d || event.target !== player.canvas) return;
      event.stopPropagation();
      player.canvas.setPointerCapture(event.pointerId);
      if (tool === "rect") corner = pixel;
      else if (isFloor(pixel)) this.send({ hazards: [...this.edits.hazards, { map: plan(pixel).name, at: place(pixel), time: player.view.time }] });
    };
    // The tools work on the plan, and the 3D view only pans.
    for (const tool of document.querySelectorAll("[name=tool]:not([value=pan])")) tool.addEventListener("change", () => player.viewpoint.ask({ in3d: false }));
    find("#in-3d", HTMLElement).addEventListener("click", () => (find("[name=tool][value=pan]", HTMLInputElement).checked = true));
    stage.addEventListener("pointerdown", press, { capture: true });
    player.canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
      find("#pointer", HTMLElement).textContent = player.view.in3d ? "no place (choose Plan)" : `(${place([offsetX, offsetY]).join(", ")})`;
      if (!corner) return;
      const [[left, right], [top, bottom]] = [[corner[0], offsetX], [corner[1], offsetY]].map((pair) => pair.sort((a, b) => a - b));
      Object.assign(band.style, { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${bottom - top}px` });
      snippet.value = `rect(${[...place([left, bottom]), ...place([right, top])].join(", ")})`;
      band.hidden = snippet.hidden = false;
    });
    player.canvas.addEventListener("pointerup", () => {
      if (!corner) return;
      [corner, band.hidden] = [undefined, true];
      snippet.focus();
      snippet.select();
    });
  }
}
