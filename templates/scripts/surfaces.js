// Draws meshes, and lays pictures on them.

import { Shader } from "throng/gl.js";
import { VERTEX_BYTES } from "throng/mesh.js";

/** @import { Colour, Mesh } from "throng/mesh.js" */
/** @import { Orbit } from "throng/orbit.js" */

/** @typedef {{image: HTMLImageElement | HTMLCanvasElement, size: number[], isSmooth: boolean}} Picture It covers `size` metres from its map's origin. */

const SOURCE = {
  attributes: [{ name: "vertex", size: 4 }, { name: "colour", size: 4, isColour: true }],
  vertex: `
    in vec4 vertex;
    in vec4 colour;
    uniform mat3 toClip;
    uniform vec3 origin;
    uniform float spread;
    uniform vec2 pictureSize;
    out vec4 paint;
    out vec2 place;
    void main() {
      gl_Position = vec4(toClip * (origin + vec3(vertex.xy, vertex.z * spread + vertex.w)), 1.0);
      paint = colour;
      place = vec2(vertex.x / pictureSize.x, 1.0 - vertex.y / pictureSize.y);
    }`,
  fragment: `
    in vec4 paint;
    in vec2 place;
    uniform sampler2D picture;
    uniform bool isPicture;
    uniform float opacity;
    uniform vec4 tint;
    out vec4 pixel;
    void main() {
      if (isPicture) pixel = texture(picture, place) * opacity;
      else pixel = vec4(paint.rgb * mix(vec3(1.0), tint.rgb, tint.a), 1.0) * paint.a * opacity;
    }`,
};

export class Surfaces {
  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.shader = new Shader(gl, SOURCE);
    /** What the graphics card holds, and whether the frame under way has used it. */
    this.meshes = /** @type {Map<Mesh, ReturnType<Shader["records"]> & {isUsed: boolean}>} */ (new Map());
    this.textures = /** @type {Map<Picture["image"], {texture: WebGLTexture, isUsed: boolean}>} */ (new Map());
    /** The point in the middle of the picture. */
    this.target = [0, 0, 0];
    this.blank = gl.createTexture();
    gl.bindTexture(gl.TEXTURE_2D, this.blank);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, 1, 1, 0, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  }

  /**
   * @param {Orbit} orbit
   * @param {number} spread
   */
  begin(orbit, spread) {
    this.target = orbit.target;
    this.shader.use({ toClip: orbit.toClip(), spread: [spread], pictureSize: [1, 1] });
  }

  /**
   * @param {Mesh} mesh
   * @param {number[]} origin Of its map.
   * @param {{opacity?: number, tint?: Colour}} [style]
   */
  draw(mesh, origin, { opacity = 1, tint = [0, 0, 0, 0] } = {}) {
    if (mesh.count === 0) return;
    this.shader.use({ isPicture: [0], opacity: [opacity], tint: tint.map((value) => value / 255) });
    this.triangles(mesh, origin, 0);
  }

  /**
   * Lays a translucent picture on a slab, or at some height above it. An image is read once, so a picture that changes needs a new one.
   * @param {Mesh} slab
   * @param {number[]} origin
   * @param {Picture} picture
   * @param {{opacity: number, height?: number}} style
   */
  drape(slab, origin, { image, size, isSmooth }, { opacity, height = 0 }) {
    const { gl } = this;
    const known = this.textures.get(image);
    const texture = known?.texture ?? gl.createTexture();
    this.textures.set(image, { texture, isUsed: true });
    gl.bindTexture(gl.TEXTURE_2D, texture);
    if (!known) {
      gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, true);
      gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
      gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MAG_FILTER, isSmooth ? gl.LINEAR : gl.NEAREST);
      for (const axis of [gl.TEXTURE_WRAP_S, gl.TEXTURE_WRAP_T]) gl.texParameteri(gl.TEXTURE_2D, axis, gl.CLAMP_TO_EDGE);
    }
    this.shader.use({ isPicture: [1], opacity: [opacity], pictureSize: size });
    this.triangles(slab, origin, height);
    gl.bindTexture(gl.TEXTURE_2D, this.blank);
  }

  /**
   * @param {Mesh} mesh
   * @param {number[]} origin
   * @param {number} height
   */
  triangles(mesh, [x, y], height) {
    const { gl, target } = this;
    const known = this.meshes.get(mesh);
    const records = known ?? this.shader.records();
    this.meshes.set(mesh, { ...records, isUsed: true });
    if (!known) gl.bufferData(gl.ARRAY_BUFFER, mesh.bytes, gl.STATIC_DRAW, 0, mesh.count * VERTEX_BYTES);
    // Subtracting here keeps the precision of coordinates far from zero.
    this.shader.use({ origin: [x - target[0], y - target[1], height - target[2]] });
    gl.bindVertexArray(records.array);
    gl.drawArrays(gl.TRIANGLES, 0, mesh.count);
  }

  /** Frees what this frame has not used. */
  end() {
    const { gl, meshes, textures } = this;
    for (const [mesh, kept] of meshes) {
      if (!kept.isUsed) {
        gl.deleteVertexArray(kept.array);
        gl.deleteBuffer(kept.buffer);
        meshes.delete(mesh);
      }
      kept.isUsed = false;
    }
    for (const [image, kept] of textures) {
      if (!kept.isUsed) {
        gl.deleteTexture(kept.texture);
        textures.delete(image);
      }
      kept.isUsed = false;
    }
  }
}
