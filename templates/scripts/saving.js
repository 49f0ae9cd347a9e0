// The buttons that save a picture and a video.

import { find } from "throng/dom.js";
import { Sheet } from "throng/sheet.js";
import { webm } from "throng/webm.js";

/** @import { Player } from "throng/player.js" */

/** The width and height in pixels within which the replay's part of each is made. */
const PICTURE_SIZE = [2400, 2000];
const VIDEO_SIZE = [1280, 960];
const FRAMES_A_SECOND = 25;
/** A longer run is played faster to fit. */
const LONGEST_VIDEO = 40;

/**
 * @param {Blob} blob
 * @param {string} ending
 */
function download(blob, ending) {
  const stem = document.title.toLowerCase().match(/[\p{L}\d]+/gu)?.join("-").slice(0, 60) ?? "throng";
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: stem + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}

export class Saving {
  /** @param {Player} player */
  constructor(player) {
    this.player = player;
    this.videoButton = find("#save-video", HTMLButtonElement);
    this.progress = find("#video-progress", HTMLProgressElement);
    this.note = find("#not-saved", HTMLElement);
    this.isRecording = false;
    find("#save-picture", HTMLElement).addEventListener("click", () => this.savePicture());
    this.videoButton.addEventListener("click", () => (this.isRecording ? (this.isRecording = false) : this.saveVideo()));
  }

  /** @param {number[]} size */
  sheet([width, height]) {
    const { canvas } = this.player;
    return new Sheet(this.player, Math.min(width / canvas.clientWidth, height / canvas.clientHeight));
  }

  savePicture() {
    const { player } = this;
    const ending = `-${Math.round(player.view.time)}s.png`;
    this.sheet(PICTURE_SIZE).draw().toBlob((blob) => blob && download(blob, ending));
    player.redraw();
  }

  async saveVideo() {
    const { player, videoButton, progress, note } = this;
    const { time } = player.view;
    const label = videoButton.textContent;
    if (player.playedAt !== undefined) player.toggle();
    this.isRecording = note.hidden = true;
    videoButton.textContent = "Stop and save";
    Object.assign(progress, { hidden: false, value: 0 });
    try {
      download(await this.record(), ".webm");
    } catch (error) {
      console.warn(error);
      note.hidden = false;
    }
    this.isRecording = false;
    progress.hidden = true;
    videoButton.textContent = label;
    player.seek(time);
  }

  /** Draws and encodes frame by frame, so the video is smooth however slow the machine. It ends early if it is stopped. */
  async record() {
    const { player } = this;
    const { duration } = player.run;
    const sheet = this.sheet(VIDEO_SIZE);
    const { width, height } = sheet.canvas;
    const last = Math.max(1, Math.round(Math.min(duration, LONGEST_VIDEO) * FRAMES_A_SECOND));
    /** @type {import("throng/webm.js").Frame[]} */
    const frames = [];
    const encoder = new VideoEncoder({
      output: (chunk) => {
        const bytes = new Uint8Array(chunk.byteLength);
        chunk.copyTo(bytes);
        frames.push({ bytes, milliseconds: Math.round(chunk.timestamp / 1000), isKey: chunk.type === "key" });
      },
      // An error closes the encoder, so the next call throws.
      error: console.warn,
    });
    encoder.configure({ codec: "vp8", width, height, framerate: FRAMES_A_SECOND, bitrate: 6e6 });
    let count = 0;
    for (; count <= last && this.isRecording; count++) {
      player.view.time = (duration * count) / last;
      const frame = new VideoFrame(sheet.draw(), { timestamp: (1e6 * count) / FRAMES_A_SECOND, duration: 1e6 / FRAMES_A_SECOND });
      encoder.encode(frame, { keyFrame: count % (2 * FRAMES_A_SECOND) === 0 });
      frame.close();
      this.progress.value = count / last;
      do await new Promise((done) => setTimeout(done));
      while (encoder.encodeQueueSize > 2);
    }
    await encoder.flush();
    encoder.close();
    return webm(frames, { width, height, milliseconds: (1000 * count) / FRAMES_A_SECOND });
  }
}
