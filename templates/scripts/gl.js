// The little of WebGL that both of the 3D view's shaders need.

/** @typedef {{name: string, size: number, isColour?: boolean}} Attribute So many floats, or four bytes of colour. */

export class Shader {
  /**
   * @param {WebGL2RenderingContext} gl
   * @param {{vertex: string, fragment: string, attributes: Attribute[]}} source The attributes are in the order of a record.
   */
  constructor(gl, { vertex, fragment, attributes }) {
    this.gl = gl;
    this.attributes = attributes;
    this.program = gl.createProgram();
    for (const { kind, text } of [{ kind: gl.VERTEX_SHADER, text: vertex }, { kind: gl.FRAGMENT_SHADER, text: fragment }]) {
      const shader = gl.createShader(kind);
      if (!shader) throw new Error("WebGL makes no shaders");
      gl.shaderSource(shader, `#version 300 es\nprecision highp float;\n${text}`);
      gl.compileShader(shader);
      gl.attachShader(this.program, shader);
    }
    attributes.forEach(({ name }, place) => gl.bindAttribLocation(this.program, place, name));
    gl.linkProgram(this.program);
    if (!gl.getProgramParameter(this.program, gl.LINK_STATUS)) throw new Error(`a shader is refused: ${gl.getProgramInfoLog(this.program)}`);
    /** @type {Map<string, WebGLUniformLocation | null>} */
    this.locations = new Map();
  }

  /**
   * A new buffer of records, and the vertex array that reads it.
   * @param {{isInstanced?: boolean, buffer?: WebGLBuffer}} [options] With `isInstanced`, a record serves a whole instance.
   */
  records({ isInstanced = false, buffer = this.gl.createBuffer() } = {}) {
    const { gl, attributes } = this;
    const bytesOf = (/** @type {Attribute} */ { size, isColour }) => (isColour ? size : 4 * size);
    const stride = attributes.reduce((sum, attribute) => sum + bytesOf(attribute), 0);
    const array = gl.createVertexArray();
    gl.bindVertexArray(array);
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    let offset = 0;
    attributes.forEach((attribute, place) => {
      const { size, isColour = false } = attribute;
      gl.enableVertexAttribArray(place);
      gl.vertexAttribPointer(place, size, isColour ? gl.UNSIGNED_BYTE : gl.FLOAT, isColour, stride, offset);
      gl.vertexAttribDivisor(place, Number(isInstanced));
      offset += bytesOf(attribute);
    });
    return { array, buffer };
  }

  /**
   * Makes it the current shader, and sets some of its uniforms.
   * @param {Record<string, number[]>} uniforms Floats, vectors, or matrices of three by three.
   */
  use(uniforms) {
    const { gl, program, locations } = this;
    gl.useProgram(program);
    for (const [name, values] of Object.entries(uniforms)) {
      if (!locations.has(name)) locations.set(name, gl.getUniformLocation(program, name));
      const location = locations.get(name) ?? null;
      if (values.length === 9) gl.uniformMatrix3fv(location, true, values);
      else [gl.uniform1fv, gl.uniform2fv, gl.uniform3fv, gl.uniform4fv][values.length - 1].call(gl, location, values);
    }
  }
}
