// Where the maps lie on the canvas: one floor with its stairs, or all floors side by side.

/** @import { Run } from "throng/player.js" */

/** @typedef {{map: number, x: number, y: number, title?: string, top?: number}} Panel A map, and where its frame begins. */
/** @typedef {{name: string, size: number[], panels: Panel[], corner?: number[]}} Layout `corner` is in the script's coordinates. */

/** The shape of canvas that the floors are arranged for. */
const SHAPE = 1.6;

/**
 * @param {Run} run
 * @param {number} map
 * @returns {Layout}
 */
function floorLayout({ plans }, map) {
  const { origin, name } = plans[map];
  const shown = plans.flatMap((plan, index) => (index !== map && (plan.under === map || plan.flight?.floors.includes(map)) ? [index] : []));
  shown.unshift(map);
  const corner = (/** @type {number} */ index) => plans[index].origin.map((value, axis) => value - origin[axis]);
  const low = [0, 1].map((axis) => Math.min(...shown.map((index) => corner(index)[axis])));
  const size = [0, 1].map((axis) => Math.max(...shown.map((index) => corner(index)[axis] + plans[index].size[axis])) - low[axis]);
  return { name, size, corner: low.map((value, axis) => value + origin[axis]), panels: shown.map((index) => ({ map: index, x: corner(index)[0] - low[0], y: corner(index)[1] - low[1] })) };
}

/**
 * All floors first, if there are several.
 * @param {Run} run
 * @returns {Layout[]}
 */
export function layouts(run) {
  const floors = run.plans.flatMap((plan, map) => (plan.flight || plan.under !== null ? [] : [floorLayout(run, map)]));
  if (floors.length < 2) return floors;
  // On each axis the floors share their coordinates, unless that would leave much of the picture empty.
  const [[width, left], [height, bottom]] = [0, 1].map((axis) => {
    const starts = floors.map(({ corner = [] }) => corner[axis]);
    const [least, widest] = [Math.min(...starts), Math.max(...floors.map(({ size }) => size[axis]))];
    const whole = Math.max(...floors.map(({ size }, index) => starts[index] + size[axis])) - least;
    return whole < 1.3 * widest ? [whole, least] : [widest, Infinity];
  });
  const gap = 0.07 * Math.max(width, height);
  const sizeWith = (/** @type {number} */ columns) => [columns * (width + gap) - gap, Math.ceil(floors.length / columns) * (height + gap)];
  const extent = (/** @type {number} */ columns) => Math.max(sizeWith(columns)[0] / SHAPE, sizeWith(columns)[1]);
  const [columns] = floors.map((_, index) => index + 1).sort((a, b) => extent(a) - extent(b));
  // From the bottom up, as storeys are.
  const panels = floors.flatMap(({ name, size, panels, corner = [] }, index) => {
    const [across, up] = [Math.max(0, corner[0] - left), Math.max(0, corner[1] - bottom)];
    const [x, y] = [(index % columns) * (width + gap) + across, Math.floor(index / columns) * (height + gap) + up];
    return panels.map((panel, place) => ({ map: panel.map, x: x + panel.x, y: y + panel.y, ...(place === 0 && { title: name, top: y + size[1] }) }));
  });
  return [{ name: "All floors", size: sizeWith(columns), panels }, ...floors];
}

/**
 * The floor under a point of the layout, or else the nearest, and the point in its frame.
 * @param {Run} run
 * @param {Layout} layout
 * @param {number[]} point
 */
export function floorAt({ plans }, { panels }, point) {
  const places = panels.filter(({ map }) => !plans[map].flight).map(({ map, x, y }) => ({ map, at: [point[0] - x, point[1] - y] }));
  const outside = (/** @type {typeof places[0]} */ { map, at }) => Math.hypot(...at.map((value, axis) => Math.max(0, -value, value - plans[map].size[axis])));
  return places.sort((a, b) => outside(a) - outside(b))[0];
}
