// Draws one moment of a run in 3D.

import { Annotations } from "throng/annotations.js";
import { materialsOf } from "throng/colours.js";
import { Crowd, STATURE } from "throng/crowd.js";
import { Fabric, SLAB_DEPTH } from "throng/fabric.js";
import { Fittings, addShafts } from "throng/fittings.js";
import { addFlight } from "throng/flights.js";
import { closedStairs } from "throng/history.js";
import { Model, faded } from "throng/mesh.js";
import { pictureOf } from "throng/underlays.js";

/** @import { Building } from "throng/building.js" */
/** @import { Theme } from "throng/colours.js" */
/** @import { Tools } from "throng/graphics.js" */
/** @import { Orbit } from "throng/orbit.js" */
/** @import { Run, View } from "throng/player.js" */
/** @import { Tracks } from "throng/tracks.js" */

/** Of a floor that has others beneath it. */
const SLAB_OPACITY = 0.66;
/** Smoke is drawn as sheets at these heights, in metres. People show through all of them. */
const SMOKE_HEIGHTS = [0, 0.4, 0.8, 1.2, 1.6, 2];
const SMOKE_OPACITY = 0.24;

export class Cutaway {
  /**
   * @param {Orbit} orbit
   * @param {{run: Run, tracks: Tracks, building: Building, colours: Theme}} subject
   */
  constructor(orbit, { run, tracks, building, colours }) {
    this.orbit = orbit;
    this.run = run;
    this.building = building;
    this.materials = materialsOf(colours);
    this.crowd = new Crowd(run, tracks, building);
    this.annotations = new Annotations(orbit, this.crowd, colours);
    this.models = run.plans.map((_, map) => this.model(map));
    addShafts(run, this.materials, this.models);
    /** @type {Fittings | undefined} */
    this.fittings = undefined;
  }

  /** @param {number} map */
  model(map) {
    const { building, materials } = this;
    const model = new Model();
    const fabric = new Fabric(building, map, materials, model);
    if (building.maps[map].flight) addFlight(building, map, materials, model);
    else if (building.isFloor(map)) fabric.addFloor();
    else fabric.addLanding();
    fabric.addGoals();
    return model;
  }

  /**
   * Points that span the maps in view and the people on them.
   * @param {View} view
   */
  extent({ maps, spread }) {
    const { building } = this;
    const points = maps.flatMap((map) =>
      building.corners[map].flatMap(([x, y]) => {
        const elevation = building.elevationAt(map, x, y) * spread;
        return [-SLAB_DEPTH, building.peaks[map] + STATURE].map((height) => [...building.toWorld(map, [x, y]), elevation + height]);
      }),
    );
    return points.length > 0 ? points : [[0, 0, 0]];
  }

  /**
   * @param {View} view
   * @param {CanvasRenderingContext2D} pen
   * @param {Tools} tools
   * @returns {number} How many people are on the maps in view.
   */
  draw(view, pen, tools) {
    const { orbit, crowd, annotations } = this;
    const extent = this.extent(view);
    orbit.frame(extent, annotations.gutter(view, pen));
    if (this.fittings?.time !== view.time) this.fittings = new Fittings(this.run, this.building, this.materials, view.time);
    crowd.place(view, orbit, this.fittings.cars);

    const { gl } = tools;
    const { width, height } = pen.canvas;
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    this.render(view, this.fittings, tools);
    pen.resetTransform();
    pen.drawImage(gl.canvas, 0, 0, width, height);
    pen.scale(view.ratio, view.ratio);
    annotations.draw(view, pen, extent);
    return crowd.present.reduce((sum, count) => sum + count);
  }

  /**
   * Solid things come first. The camera is always above, so what is translucent follows from the lowest map to the highest.
   * @param {View} view
   * @param {Fittings} fittings
   * @param {Tools} tools
   */
  render(view, fittings, { gl, surfaces, bodies }) {
    const { building, materials, run } = this;
    const [red, green, blue] = materials.sky.map((value) => value / 255);
    gl.clearColor(red, green, blue, 1);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.disable(gl.BLEND);
    const maps = view.maps.toSorted((a, b) => building.maps[a].elevation - building.maps[b].elevation);
    const modelsOf = (/** @type {number} */ map) => [this.models[map], fittings.models.get(map) ?? []].flat();

    surfaces.begin(this.orbit, view.spread);
    for (const map of maps) {
      const tint = faded(materials.bad, closedStairs(run.obstacles, map, view.time) ? 0.6 : 0);
      for (const { solid } of modelsOf(map)) surfaces.draw(solid, run.plans[map].origin, { tint });
    }
    bodies.draw(this.crowd, this.orbit, view.ratio);

    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    const lowest = Math.min(...view.floors.map((map) => building.maps[map].elevation));
    for (const map of maps) {
      const { origin } = run.plans[map];
      const { slab } = this.models[map];
      const opacity = building.isStacked && building.maps[map].elevation > lowest ? SLAB_OPACITY : 1;
      gl.depthMask(true);
      surfaces.draw(slab, origin, { opacity });
      gl.depthMask(false);
      const picture = pictureOf(view.underlays, map);
      if (picture && slab.count > 0) surfaces.drape(slab, origin, picture, { opacity: 0.7 });
      for (const { clear } of modelsOf(map)) surfaces.draw(clear, origin);
      const haze = view.smoke?.picture(map, view.time);
      if (haze && slab.count > 0) SMOKE_HEIGHTS.forEach((height) => surfaces.drape(slab, origin, haze, { opacity: SMOKE_OPACITY, height }));
    }
    bodies.drawShadows();
    surfaces.end();
  }
}
