// How soon a report can be played, and how smoothly: node bench/replay.js REPORT.html

import { pathToFileURL } from "node:url";
import { launch } from "../tests/browser/chromium.js";

const SECONDS = 4;

const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, offline: true });
const began = performance.now();
await page.goto(pathToFileURL(process.argv[2]).href, { waitUntil: "commit" });
await page.waitForSelector("#player:not([hidden])");
const ready = (performance.now() - began) / 1e3;
await page.click("#play");
const frames = await page.evaluate(async (seconds) => {
  let count = 0;
  for (const end = performance.now() + seconds * 1e3; performance.now() < end; count++) await new Promise(requestAnimationFrame);
  return count;
}, SECONDS);
console.log(`Ready after ${ready.toFixed(1)} s; ${Math.round(frames / SECONDS)} frames a second.`);
await browser.close();
