// The WebGL context, which the browser may refuse, take away and give back.

import { Bodies } from "throng/bodies.js";
import { Surfaces } from "throng/surfaces.js";

/** @typedef {{gl: WebGL2RenderingContext, surfaces: Surfaces, bodies: Bodies}} Tools */

export class Graphics {
  /** @param {() => void} changed Called when the context is lost, and when it is back. */
  constructor(changed) {
    /** It is never on the page: its picture is copied to the replay's canvas. */
    this.canvas = document.createElement("canvas");
    this.tools = this.setUp();
    this.isLost = false;
    this.canvas.addEventListener("webglcontextlost", (event) => {
      // Without this the context is not restored.
      event.preventDefault();
      Object.assign(this, { tools: undefined, isLost: true });
      changed();
    });
    this.canvas.addEventListener("webglcontextrestored", () => {
      Object.assign(this, { tools: this.setUp(), isLost: false });
      changed();
    });
  }

  /** @returns {Tools | undefined} */
  setUp() {
    const gl = this.canvas.getContext("webgl2", { alpha: false });
    if (!gl) return undefined;
    try {
      return { gl, surfaces: new Surfaces(gl), bodies: new Bodies(gl) };
    } catch (error) {
      console.warn(error);
      return undefined;
    }
  }
}
