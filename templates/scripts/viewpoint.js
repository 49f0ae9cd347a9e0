// The controls for how the building is seen: in plan or in 3D, which floor, and how far the storeys are pulled apart.

import { find, setOptions } from "throng/dom.js";
import { Graphics } from "throng/graphics.js";

/** @import { Building } from "throng/building.js" */
/** @import { Player } from "throng/player.js" */

/** The page's other maps send this event too, and follow it. Its `detail.map` is a floor's map, or null for all floors. */
const FLOOR_EVENT = "throng:floor";
const DEGREE = Math.PI / 180;

/** Those with more storeys are seen from lower down and more from the front, which shows the stairs at both ends. */
const TALL = 6;
const ONE_FLOOR = { yaw: 24 * DEGREE, pitch: 36 * DEGREE };

/**
 * The first look at a building: its angles, the canvas's shape, and how far its storeys are pulled apart.
 * @param {Building} building
 */
function firstLook(building) {
  const { low, high } = building.bounds(building.mapsOf(null));
  const sides = high.map((value, axis) => value - low[axis]);
  const floors = building.floors.map(({ map }) => map);
  const elevations = [...new Set(floors.map((map) => building.maps[map].elevation))];
  const height = Math.max(...elevations) - Math.min(...elevations);
  if (!building.isStacked || height === 0) {
    // From the lower end, so that the stairs face the reader.
    const [lowest, highest] = [floors[0], floors[floors.length - 1]].map((map) => building.bounds([map]).low[0]);
    const yaw = highest > lowest ? -ONE_FLOOR.yaw : ONE_FLOOR.yaw;
    return { angles: { ...ONE_FLOOR, yaw }, shape: Math.min(2.4, 1.5 * Math.sqrt(sides[0] / sides[1])), spread: 1 };
  }
  const [narrow, wide] = [Math.min(...sides), Math.max(...sides)];
  const storey = height / (elevations.length - 1);
  const spread = Math.max(1, Math.min(2.5, (0.7 * narrow) / storey, (1.3 * wide) / height));
  const angles = elevations.length > TALL ? { yaw: 14 * DEGREE, pitch: 15 * DEGREE } : { yaw: 20 * DEGREE, pitch: 26 * DEGREE };
  return { angles, shape: Math.max(0.75, (1.1 * wide) / (spread * height + 0.3 * (wide + narrow))), spread };
}

export class Viewpoint {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.select = find("#map", HTMLSelectElement);
    this.slider = find("#spread", HTMLInputElement);
    this.buttons = { plan: find("#in-plan", HTMLButtonElement), space: find("#in-3d", HTMLButtonElement) };
    /** What the reader has asked for. Until then it follows from the building. @type {{in3d?: boolean, spread?: number}} */
    this.asked = {};
    /** The picked floor by its name, which outlasts an edit of the script. @type {string | undefined} */
    this.floor = undefined;
    /** Made when 3D is first wanted. @type {Graphics | undefined} */
    this.graphics = undefined;

    this.buttons.plan.addEventListener("click", () => this.ask({ in3d: false }));
    this.buttons.space.addEventListener("click", () => this.ask({ in3d: true }));
    this.slider.addEventListener("input", () => this.ask({ spread: this.slider.valueAsNumber }));
    this.select.addEventListener("change", () => {
      const map = player.building.floors[this.select.selectedIndex - 1]?.map ?? null;
      document.dispatchEvent(new CustomEvent(FLOOR_EVENT, { detail: { map } }));
    });
    document.addEventListener(FLOOR_EVENT, (event) => {
      const { map } = /** @type {CustomEvent<{map: number | null}>} */ (event).detail;
      const floor = map === null ? undefined : player.run.plans[map]?.name;
      if (floor !== this.floor) player.orbit.isWhole = true;
      this.floor = floor;
      this.apply();
    });
  }

  /** @param {Viewpoint["asked"]} wish */
  ask(wish) {
    Object.assign(this.asked, wish);
    this.apply();
  }

  /** Brings the view and the controls into line with what is asked for and what is possible. */
  apply() {
    const { player, select, slider } = this;
    const { building, run, orbit, plan } = player;
    const floors = building.floors.map(({ map }) => map);
    const wants3d = this.asked.in3d ?? floors.length > 1;
    if (wants3d) this.graphics ??= new Graphics(() => this.apply());
    const in3d = wants3d && this.graphics?.tools !== undefined;
    // A plan cannot show floors that lie above each other.
    const canShowAll = in3d || !building.isStacked;
    const picked = floors.find((map) => floors.length > 1 && run.plans[map].name === this.floor) ?? (canShowAll ? null : floors[0]);
    const maps = building.mapsOf(picked);
    const look = firstLook(building);
    const spread = this.asked.spread ?? look.spread;

    // The camera stays on the storey that it looks at.
    const shownSpread = picked === null ? spread : 1;
    orbit.target[2] *= shownSpread / player.view.spread;
    orbit.first = picked === null ? look.angles : { ...look.angles, pitch: ONE_FLOOR.pitch };
    plan.frame(building.bounds(maps));
    player.update({ in3d, maps, floors: picked === null ? floors : [picked], spread: shownSpread });
    player.canvas.style.setProperty("--shape", String(in3d ? look.shape : plan.size[0] / plan.size[1]));
    player.underlays.offer();

    setOptions(select, ["All floors", ...floors.map((map) => run.plans[map].name)]);
    select.options[0].disabled = !canShowAll;
    select.selectedIndex = picked === null ? 0 : floors.indexOf(picked) + 1;
    slider.valueAsNumber = spread;
    slider.disabled = picked !== null;
    this.buttons.plan.ariaPressed = String(!in3d);
    this.buttons.space.ariaPressed = String(in3d);
    player.root.classList.toggle("in-3d", in3d);
    find("#map-choice", HTMLElement).hidden = floors.length < 2;
    find("#spread-choice", HTMLElement).hidden = !in3d || new Set(floors.map((map) => building.maps[map].elevation)).size < 2;
    const reason = this.graphics?.isLost ? "The browser has paused WebGL, so the plan is shown until it is back." : "3D needs WebGL, which this browser does not offer, so the plan is shown.";
    Object.assign(find("#no-3d", HTMLElement), { hidden: in3d || !wants3d, textContent: reason });
  }
}
