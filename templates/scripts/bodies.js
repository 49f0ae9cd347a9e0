// Draws people in 3D. A figure is round about its axis, so each is one instance of a rectangle on which a body and a head are shaded.

import { Shader } from "throng/gl.js";

/** @import { Crowd } from "throng/crowd.js" */
/** @import { Orbit } from "throng/orbit.js" */

/** A crowd larger than this is drawn as specks while a metre has fewer than so many pixels. */
const LARGE_CROWD = 10000;
const SPECK_SCALE = 12;

/** The shapes that the shader draws. */
const [FIGURE, SHADOW, SPECK] = [0, 1, 2];

const COMMON = `
  uniform float shape;
  uniform float scale;
  // The sine and cosine of the angle at which the camera looks down.
  uniform vec2 pitch;
  // Of an adult, in metres.
  const float ANKLE = 0.1, SHOULDER = 1.22, EYES = 1.58, HEAD = 0.125;`;

const SOURCE = {
  attributes: [{ name: "feet", size: 3 }, { name: "radius", size: 1 }, { name: "facing", size: 1 }, { name: "colour", size: 4, isColour: true }],
  vertex: `${COMMON}
    // Pixels from the top left, and metres of depth.
    in vec3 feet;
    in float radius;
    in float facing;
    in vec4 colour;
    uniform vec3 toClip;
    uniform float ratio;
    // Metres from the feet on the screen.
    out vec2 place;
    flat out vec3 paint;
    flat out float girth;
    flat out float stature;
    // The width at the ankles, against that at the shoulders.
    flat out float hem;
    flat out vec3 gaze;
    void main() {
      girth = max(radius, 1.3 / scale);
      // The narrow are drawn as children, and the very wide as seated.
      stature = radius > 0.3 ? 0.78 : clamp(radius / 0.17, 0.65, 1.0);
      hem = radius > 0.3 ? 1.3 : 0.6;
      paint = colour.rgb;
      gaze = vec3(cos(facing), sin(facing) * pitch.x, -sin(facing) * pitch.y);
      vec2 corner = vec2(gl_VertexID & 1, gl_VertexID >> 1);
      float nearer;
      if (shape == ${FIGURE}.0) {
        float height = corner.y * EYES * stature;
        place = (2.0 * corner - 1.0) * (girth + 1.0 / scale) + vec2(0.0, height * pitch.y);
        nearer = height * pitch.x + girth;
      } else if (shape == ${SHADOW}.0) {
        vec2 onFloor = (2.0 * corner - 1.0) * 1.7 * girth;
        place = vec2(onFloor.x, onFloor.y * pitch.x);
        nearer = 0.05 / pitch.x - onFloor.y * pitch.y;
      } else {
        place = vec2(0.0, pitch.y);
        nearer = pitch.x + girth;
      }
      gl_PointSize = max(1.7, 0.55 * scale) * ratio;
      gl_Position = vec4((feet + vec3(place.x * scale, -place.y * scale, -nearer)) * toClip + vec3(-1.0, 1.0, 0.0), 1.0);
    }`,
  fragment: `${COMMON}
    in vec2 place;
    flat in vec3 paint;
    flat in float girth;
    flat in float stature;
    flat in float hem;
    flat in vec3 gaze;
    out vec4 pixel;
    vec3 normalAt(vec2 offset) {
      return vec3(offset, sqrt(max(0.0, 1.0 - dot(offset, offset))));
    }
    vec3 lit(vec3 colour, vec3 normal) {
      return colour * (0.66 + 0.42 * max(0.0, dot(normal, vec3(-0.42, 0.5, 0.76))));
    }
    void main() {
      if (shape == ${SPECK}.0) {
        pixel = vec4(paint, 1.0);
        return;
      }
      if (shape == ${SHADOW}.0) {
        pixel = vec4(0.0, 0.0, 0.0, 0.22 * (1.0 - smoothstep(0.2, 1.0, length(place / vec2(1.0, pitch.x)) / (1.7 * girth))));
        return;
      }
      float upright = stature * max(pitch.y, 0.001);
      float share = clamp((place.y / upright - ANKLE) / (SHOULDER - ANKLE), 0.0, 1.0);
      float width = girth * mix(hem, 1.0, share) / max(1.0, hem * 1.1);
      vec2 fromSpine = place - vec2(0.0, mix(ANKLE, SHOULDER, share) * upright);
      float skull = max(HEAD * stature, 0.8 / scale);
      vec2 fromHead = place - vec2(0.0, EYES * upright);
      float inBody = clamp(0.5 + (width - length(fromSpine)) * scale, 0.0, 1.0);
      float inHead = clamp(0.5 + (skull - length(fromHead)) * scale, 0.0, 1.0);
      if (max(inBody, inHead) == 0.0) discard;
      vec3 onHead = normalAt(fromHead / skull);
      vec3 head = mix(paint, vec3(1.0), 0.12 + 0.4 * smoothstep(0.55, 0.75, dot(onHead, gaze)));
      vec3 body = lit(paint, normalAt(fromSpine / width)) * mix(0.86, 1.0, share);
      pixel = vec4(mix(body, lit(head, onHead), inHead), max(inBody, inHead));
    }`,
};

export class Bodies {
  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.shader = new Shader(gl, SOURCE);
    this.instances = this.shader.records({ isInstanced: true });
    this.points = this.shader.records({ buffer: this.instances.buffer });
    this.count = 0;
    this.areSpecks = false;
  }

  /**
   * @param {Crowd} crowd
   * @param {Orbit} orbit
   * @param {number} ratio The canvas's pixels to one of the page.
   */
  draw(crowd, { scale, pitch, width, height, depth }, ratio) {
    const { gl } = this;
    this.count = crowd.inView.length;
    this.areSpecks = this.count > LARGE_CROWD && scale < SPECK_SCALE;
    if (this.count === 0) return;
    gl.bindBuffer(gl.ARRAY_BUFFER, this.instances.buffer);
    gl.bufferData(gl.ARRAY_BUFFER, crowd.filled(), gl.STREAM_DRAW);
    this.shader.use({
      shape: [this.areSpecks ? SPECK : FIGURE],
      scale: [scale],
      ratio: [ratio],
      pitch: [Math.sin(pitch), Math.cos(pitch)],
      toClip: [2 / width, -2 / height, 1 / depth],
    });
    if (this.areSpecks) {
      gl.bindVertexArray(this.points.array);
      gl.drawArrays(gl.POINTS, 0, this.count);
      return;
    }
    gl.enable(gl.SAMPLE_ALPHA_TO_COVERAGE);
    this.rectangles();
    gl.disable(gl.SAMPLE_ALPHA_TO_COVERAGE);
  }

  /** Of those who were drawn last, once the floors are there. */
  drawShadows() {
    if (this.count === 0 || this.areSpecks) return;
    this.shader.use({ shape: [SHADOW] });
    this.rectangles();
  }

  rectangles() {
    const { gl } = this;
    gl.bindVertexArray(this.instances.array);
    gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, this.count);
  }
}
