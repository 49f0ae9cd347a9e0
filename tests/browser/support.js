// Runs a script and opens its report in headless Chromium.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { launch } from "./chromium.js";

/** @import { Page } from "playwright-core" */

const throng = process.env.THRONG ?? fileURLToPath(new URL("../../target/debug/throng", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "throng-"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(scratch, { recursive: true });
});

/**
 * @param {string} script
 * @param {string[]} [options]
 */
export function run(script, options = []) {
  const folder = mkdtempSync(join(scratch, "run-"));
  writeFileSync(join(folder, "s.throng"), script);
  const result = spawnSync(throng, ["run", "s.throng", "-o", "out", ...options], { cwd: folder, encoding: "utf8" });
  assert.ok(result.status === 0 || result.status === 1, result.stderr);
  const read = (/** @type {string} */ name) => readFileSync(join(folder, "out", name), "utf8");
  return { url: pathToFileURL(join(folder, "out/report.html")).href, summary: JSON.parse(read("summary.json")), read };
}

/**
 * Renders a copy of a run under tests/stored.
 * @param {string} path
 */
export function stored(path) {
  const folder = mkdtempSync(join(scratch, "stored-"));
  cpSync(new URL(`../stored/${path}`, import.meta.url), folder, { recursive: true });
  const result = spawnSync(throng, ["report", folder], { encoding: "utf8" });
  assert.equal(result.status, 0, result.stderr);
  return { url: pathToFileURL(join(folder, "report.html")).href };
}

/**
 * Opens a report offline. The test fails on any error in the page, and on any request beyond the file itself.
 * @param {import("node:test").TestContext} t
 * @param {{url: string}} report
 * @param {import("playwright-core").BrowserContextOptions & {prepare?: () => void}} [options] `prepare` runs in the page before its scripts.
 */
export async function open(t, { url }, { prepare, ...options } = {}) {
  const page = await browser.newPage({ viewport: { width: 1200, height: 1400 }, offline: true, ...options });
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.url() === url || request.url().startsWith("data:") || faults.push(request.url()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(faults, []);
  });
  if (prepare) await page.addInitScript(prepare);
  await page.goto(url);
  if (options.javaScriptEnabled !== false) await page.waitForSelector("#player:not([hidden])");
  return page;
}

/**
 * Starts a watcher on a script and opens its page.
 * @param {import("node:test").TestContext} t
 * @param {string} script
 */
export async function watch(t, script) {
  const file = join(mkdtempSync(join(scratch, "watch-")), "s.throng");
  const save = (/** @type {string} */ text) => writeFileSync(file, text);
  save(script);
  const watcher = spawn(throng, ["watch", file, "--port", "0"], { stdio: ["ignore", "pipe", "ignore"] });
  const [address] = /http:\S+/.exec(String(await once(watcher.stdout, "data")));
  const page = await browser.newPage({ viewport: { width: 1300, height: 900 } });
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(String(error)));
  t.after(async () => {
    await page.close();
    watcher.kill("SIGINT");
    assert.deepEqual([faults, await once(watcher, "exit")], [[], [0, null]]);
  });
  await page.goto(address);
  return { page, save, read: () => readFileSync(file, "utf8") };
}

/** @param {Page} page */
export function drawn(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}

/**
 * @param {Page} page
 * @param {number} time
 */
export async function seek(page, time) {
  await page.locator("#scrub").fill(String(time));
  await drawn(page);
}

/**
 * The middle of the canvas's pixels of one colour, and how many there are.
 * @param {Page} page
 * @param {number[]} colour
 */
export async function spot(page, colour) {
  await drawn(page);
  return page.locator("#canvas").evaluate((canvas, colour) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const sum = { x: 0, y: 0, count: 0 };
    for (let i = 0; i < data.length / 4; i++) {
      if (!colour.every((value, channel) => data[4 * i + channel] === value)) continue;
      Object.assign(sum, { x: sum.x + (i % width), y: sum.y + Math.floor(i / width), count: sum.count + 1 });
    }
    return { x: sum.x / sum.count, y: sum.y / sum.count, count: sum.count };
  }, colour);
}
