// The live page: takes in what the watcher posts, and keeps the view across runs.

import { clockText, element, find } from "throng/dom.js";
import { Panel } from "throng/panel.js";
import { Player } from "throng/player.js";
import { Tracks } from "throng/tracks.js";

/** @import { Edits, Range } from "throng/panel.js" */
/** @import { Run, Underlay } from "throng/player.js" */

/** @typedef {{text: string, failed: boolean, messages: string[], edits: Edits}} Status */
/** @typedef {{number: number, finished: boolean, title: string, headline: string, figures: string[][], params: string[][], ranges: Range[], run: Run, tracks: string}} Snapshot */

const panel = new Panel();
/** @type {Player | undefined} */
let player;
/** @type {Snapshot | undefined} */
let latest;
/** @type {Underlay[]} */
let layers = [];
/** The figures of the last run that finished before this one. @type {Map<string, string>} */
let before = new Map();
/** The moment to return to, until the new run has got there. @type {number | undefined} */
let wanted;
for (const id of ["#scrub", "#play"]) find(id, HTMLElement).addEventListener("pointerdown", () => (wanted = undefined));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => player?.restyle());

/** @param {Status} status */
function showStatus({ text, failed, messages, edits }) {
  find("#status", HTMLElement).textContent = text;
  Object.assign(find("#errors", HTMLElement), { hidden: !failed, textContent: failed ? messages.join("\n\n") : "" });
  Object.assign(find("#warnings", HTMLElement), { hidden: failed || messages.length === 0, textContent: messages.join("\n\n") });
  panel.showEdits(edits);
}

/** @param {Snapshot} snapshot */
async function showSnapshot(snapshot) {
  const { run, finished, figures } = snapshot;
  const tracks = await Tracks.unpack(snapshot.tracks, run);
  if (latest?.number !== snapshot.number) {
    if (latest?.finished) before = new Map(latest.figures.map(([label, value]) => [label, value]));
    wanted ??= player?.view.time;
    panel.showParams(snapshot.params, snapshot.ranges);
  }
  latest = snapshot;
  Object.assign(run, { layers, grows: !finished });
  if (player) player.load(run, tracks);
  else panel.attach((player = new Player(run, tracks)));
  player.seek(wanted ?? player.view.time);
  if (finished || (wanted ?? 0) <= run.duration) wanted = undefined;

  document.title = find("h1", HTMLElement).textContent = snapshot.title;
  const progress = wanted === undefined ? "Running" : `Fast-forwarding to ${clockText(wanted, run.starts)}`;
  find("#headline", HTMLElement).textContent = finished ? `${snapshot.headline}.` : `${progress}: ${clockText(run.duration, null)} simulated.`;
  const rows = figures.map(([label, value]) => {
    const cells = [value, before.get(label) ?? ""].map((text) => element("td", [text], { className: "number" }));
    const className = finished && value !== (before.get(label) ?? value) ? "changed" : undefined;
    return element("tr", [element("td", [label]), ...cells], { className });
  });
  find("#figures tbody", HTMLElement).replaceChildren(...rows);
}

let layerRequests = 0;
async function fetchLayers() {
  const request = ++layerRequests;
  const fetched = await (await fetch("/layers")).json();
  if (request !== layerRequests) return;
  layers = fetched;
  player?.load({ ...player.run, layers }, player.tracks);
}

for (let count = 0; ; ) {
  const news = await fetch(`/news?after=${count}`).then((response) => response.json()).catch(() => undefined);
  if (!news) {
    find("#status", HTMLElement).textContent = "The watcher is not running. The page goes on when it is.";
    count = 0;
    if (latest) latest.number = 0;
    await new Promise((done) => setTimeout(done, 1000));
    continue;
  }
  ({ count } = news);
  if (news.status) showStatus(news.status);
  if (news.snapshot) await showSnapshot(news.snapshot);
  if (news.layers) fetchLayers().catch(() => undefined);
}
