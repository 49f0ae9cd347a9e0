// The mouse, fingers and keys that move the camera of either view.

import { find } from "throng/dom.js";

/** @import { Player } from "throng/player.js" */

/** A press that moves no further than this many pixels is a click. */
const CLICK_SLACK = 5;
/** A key moves the picture as a drag of so many pixels does. */
const KEY_STEP = 30;
const ZOOM_STEP = 1.6;

/** @param {Player} player */
export function bindPointers(player) {
  const { canvas } = player;
  /** Where each pointer that is down was last. @type {Map<number, number[]>} */
  const pointers = new Map();
  let travel = 0;

  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    travel = pointers.size > 0 || event.button !== 0 ? Infinity : 0;
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("pointermove", ({ pointerId, offsetX, offsetY, shiftKey, buttons }) => {
    const last = pointers.get(pointerId);
    if (!last) return;
    const { camera } = player;
    const [dx, dy] = [offsetX - last[0], offsetY - last[1]];
    const other = [...pointers.values()].find((pointer) => pointer !== last);
    pointers.set(pointerId, [offsetX, offsetY]);
    travel += Math.hypot(dx, dy);
    if (other) {
      const apart = (/** @type {number[]} */ [x, y]) => Math.max(1, Math.hypot(x - other[0], y - other[1]));
      camera.pan(dx / 2, dy / 2);
      camera.zoomBy(apart([offsetX, offsetY]) / apart(last), [(offsetX + other[0]) / 2, (offsetY + other[1]) / 2]);
    } else if (shiftKey || buttons > 1) {
      camera.pan(dx, dy);
    } else if (travel > CLICK_SLACK) {
      camera.drag(dx, dy);
    }
  });
  canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  canvas.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travel <= CLICK_SLACK) player.select([event.offsetX, event.offsetY]);
  });
  canvas.addEventListener("contextmenu", (event) => event.preventDefault());

  const wheel = (/** @type {WheelEvent} */ event) => {
    // With everything in view, scrolling down still scrolls the page.
    if (player.camera.isWhole && event.deltaY > 0 && !event.ctrlKey) return;
    event.preventDefault();
    player.camera.zoomBy(Math.exp(-Math.max(-100, Math.min(100, event.deltaY)) / 300), [event.offsetX, event.offsetY]);
  };
  canvas.addEventListener("wheel", wheel, { passive: false });
  find("#zoom-in", HTMLElement).addEventListener("click", () => player.camera.zoomBy(ZOOM_STEP));
  find("#zoom-out", HTMLElement).addEventListener("click", () => player.camera.zoomBy(1 / ZOOM_STEP));
  find("#zoom-fit", HTMLElement).addEventListener("click", () => player.camera.fit());
}

/** @param {Player} player */
export function bindKeys(player) {
  /** @type {Record<string, () => void>} */
  const keys = {
    " ": () => player.toggle(),
    ArrowLeft: () => player.seek(player.view.time - player.run.interval),
    ArrowRight: () => player.seek(player.view.time + player.run.interval),
    "Shift ArrowLeft": () => player.camera.drag(-KEY_STEP, 0),
    "Shift ArrowRight": () => player.camera.drag(KEY_STEP, 0),
    "Shift ArrowUp": () => player.camera.drag(0, -KEY_STEP),
    "Shift ArrowDown": () => player.camera.drag(0, KEY_STEP),
    a: () => player.camera.pan(KEY_STEP, 0),
    d: () => player.camera.pan(-KEY_STEP, 0),
    w: () => player.camera.pan(0, KEY_STEP),
    s: () => player.camera.pan(0, -KEY_STEP),
    "+": () => player.camera.zoomBy(ZOOM_STEP),
    "-": () => player.camera.zoomBy(1 / ZOOM_STEP),
    0: () => player.camera.fit(),
    Escape: () => player.update({ selected: undefined }),
  };
  player.canvas.addEventListener("keydown", (event) => {
    const action = (event.shiftKey && keys[`Shift ${event.key}`]) || keys[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}
