// The 3D view, the floor picker, and what the replay saves and prints.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { carElevation } from "../../templates/scripts/history.js";
import { areaOf, diced, trapezoids } from "../../templates/scripts/polygons.js";
import { drawn, open, run, seek, stored, watch } from "./support.js";

const SMALL = { viewport: { width: 800, height: 600 } };
/** Which of red, green and blue stand out. */
const HUES = { red: [1, 0, 0], green: [0, 1, 0], blue: [0, 0, 1], magenta: [1, 0, 1], yellow: [1, 1, 0] };

/** The top of the figure of each hue, and how many pixels it has. Shading changes a colour, but not its hue. */
async function figures(page) {
  await drawn(page);
  return page.locator("#canvas").evaluate((canvas, hues) => {
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const found = Object.fromEntries(Object.keys(hues).map((name) => [name, { x: 0, y: Infinity, count: 0 }]));
    for (let i = 0; i < data.length / 4; i++) {
      const [red, green, blue] = [data[4 * i], data[4 * i + 1], data[4 * i + 2]];
      const [most, least] = [Math.max(red, green, blue), Math.min(red, green, blue)];
      if (most - least < 110) continue;
      const hue = [red, green, blue].map((value) => (value > most - 20 ? 1 : value < least + 20 ? 0 : "between")).join();
      const figure = found[Object.keys(hues).find((name) => hues[name].join() === hue)];
      if (!figure) continue;
      figure.x += ((i % width) + 0.5 - figure.x) / ++figure.count;
      figure.y = Math.min(figure.y, Math.floor(i / width));
    }
    return found;
  }, HUES);
}

function assertNear(actual, expected, slack) {
  assert.ok(Math.abs(actual - expected) <= slack, `${actual} is not within ${slack} of ${expected}`);
}

const picture = (page) => drawn(page).then(() => page.locator("#canvas").evaluate((canvas) => canvas.toDataURL()));

// Five people stand still: three on the lower floor, one half way up the flight, and one on the upper floor.
const script = (elevation) => `scenario "Two floors" { duration: 1 s }
  map lower { walkable: rect(100, 0, 110, 10) }
  map upper { walkable: rect(116, 0, 124, 10), elevation: ${elevation} m }
  stairs flight { from: lower, bottom: line((110, 3), (110, 7)), to: upper, top: line((116, 3), (116, 7)) }
  agent g { color: "#00ff00" }; agent b { color: "#0000ff" }; agent m { color: "#ff00ff" }
  agent r { color: "#ff0000" }; agent y { color: "#ffff00" }
  spawn { agent: g, map: lower, at: (102, 3) }
  spawn { agent: b, map: lower, at: (108, 3) }
  spawn { agent: m, map: lower, at: (102, 8) }
  spawn { agent: r, map: flight, at: (113, 5) }
  spawn { agent: y, map: upper, at: (120, 6) }`;
const building = run(script(3));

/** Checks the figures against a parallel projection from these angles, in degrees. Its scale is taken from two of them. */
function assertProjected({ green, blue, magenta, red, yellow }, { yaw, pitch, rise }) {
  const [turn, tilt] = [yaw, pitch].map((degrees) => (degrees * Math.PI) / 180);
  const scale = (yellow.x - green.x) / (18 * Math.cos(turn) + 3 * Math.sin(turn));
  for (const [figure, x, y, z] of [[blue, 6, 0, 0], [magenta, 0, 5, 0], [red, 11, 2, rise / 2], [yellow, 18, 3, rise]]) {
    assertNear(figure.x - green.x, scale * (x * Math.cos(turn) + y * Math.sin(turn)), 2);
    assertNear(green.y - figure.y, scale * ((y * Math.cos(turn) - x * Math.sin(turn)) * Math.sin(tilt) + z * Math.cos(tilt)), 2);
  }
}

test("people stand where the projection says, as it is turned and pulled apart, and a click tells about them", async (t) => {
  const page = await open(t, building, SMALL);
  const first = await figures(page);
  assertProjected(first, { yaw: -24, pitch: 36, rise: 3 });
  await page.click("#canvas", { position: { x: first.red.x, y: first.red.y + 8 } });
  await drawn(page);
  assert.match(await page.innerText("#inspector"), /Person 4\s+Type\s+r\s+On\s+flight/);
  await page.keyboard.press("Escape");
  await page.locator("#spread").fill("2");
  await page.locator("#canvas").press("Shift+ArrowRight");
  assertProjected(await figures(page), { yaw: -24 - (0.18 * 180) / Math.PI, pitch: 36, rise: 6 });

  const whole = await figures(page);
  const box = await page.locator("#canvas").boundingBox();
  await page.mouse.move(box.x + whole.red.x, box.y + whole.red.y);
  await page.mouse.wheel(0, -100);
  await page.waitForSelector("#canvas.zoomed");
  await page.keyboard.press("a");
  const zoomed = await figures(page);
  assertNear(zoomed.red.x, whole.red.x + 30, 2);
  assertNear((zoomed.red.x - zoomed.blue.x) / (whole.red.x - whole.blue.x), Math.exp(1 / 3), 0.03);
});

test("it is cut down to the floor that its own picker or the page's has picked, and is not drawn while nothing changes", async (t) => {
  const page = await open(t, building, SMALL);
  const seen = async () => Object.entries(await figures(page)).flatMap(([hue, { count }]) => (count > 0 ? [hue] : []));
  await page.evaluate(() => document.addEventListener("throng:floor", (event) => (window.picked = event.detail.map)));
  await page.selectOption("#floor", "upper");
  assert.deepEqual([await seen(), await page.evaluate("picked")], [["red", "yellow"], 1]);
  await page.evaluate(() => document.dispatchEvent(new CustomEvent("throng:floor", { detail: { map: 0 } })));
  assert.deepEqual([await seen(), await page.inputValue("#map")], [["red", "green", "blue", "magenta"], "lower"]);

  // In plan, floors that lie side by side are shown together, in their true places.
  await page.selectOption("#floor", "All floors");
  await page.click("#in-plan");
  assertProjected(await figures(page), { yaw: 0, pitch: 90, rise: 0 });
  await page.evaluate(() => document.querySelector("#canvas").getContext("2d").reset());
  assert.deepEqual(await seen(), []);
});

test("without WebGL it shows the plan and says why", async (t) => {
  const prepare = () => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
      return kind === "2d" ? getContext.call(this, kind, options) : null;
    };
  };
  const page = await open(t, building, { ...SMALL, prepare });
  assert.match(await page.innerText("#no-3d:visible"), /needs WebGL/);
  assertProjected(await figures(page), { yaw: 0, pitch: 90, rise: 0 });
});

test("it shows the plan while the context is lost, and the same picture when it is back", async (t) => {
  const prepare = () => {
    const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind, options) {
      const context = getContext.call(this, kind, options);
      if (kind === "webgl2") window.loser ??= context.getExtension("WEBGL_lose_context");
      return context;
    };
  };
  const page = await open(t, building, { ...SMALL, prepare });
  const before = await picture(page);
  await page.evaluate("loser.loseContext()");
  await page.waitForSelector("#no-3d:visible");
  assertProjected(await figures(page), { yaw: 0, pitch: 90, rise: 0 });
  await page.evaluate("loser.restoreContext()");
  await page.waitForSelector("#no-3d", { state: "hidden" });
  assert.ok((await picture(page)) === before);
});

// One walker leaves the upper of two stacked floors by a stairwell, after a wait.
const stacked = run(`scenario "Stacked"
  for n in 0..1 { map level[n] { walkable: rect(0, 0, 10, 8), elevation: n * 3 m } }
  stairwell east { maps: level, area: rect(10, 2, 15.5, 4.6) }
  goal out { map: level[0], area: rect(0, 0, 1, 8) }
  agent r { color: "#ff0000" }; agent b { color: "#0000ff" }
  spawn { agent: r, at: (5, 4), map: level[1], delay: 10 s, goal: out }`);

test("a plan shows one of stacked floors, and paper a moment when people are under way", async (t) => {
  const page = await open(t, stacked, SMALL);
  await page.click("#in-plan");
  await drawn(page);
  assert.equal(await page.inputValue("#map"), "level[0]");
  assert.match(await page.innerText("#clock"), /^0:00.0 .* 0 shown/);
  await page.selectOption("#floor", "level[1]");
  await drawn(page);
  assert.match(await page.innerText("#clock"), / 1 shown/);

  await page.click("#in-3d");
  await page.selectOption("#floor", "All floors");
  await page.emulateMedia({ media: "print" });
  assert.ok((await figures(page)).red.count > 20);
  assert.match(await page.innerText("#clock"), /^0:[12]\d/);
  assert.equal(await page.locator("#player :is(button, select, input):visible").count(), 0);
  await page.emulateMedia({ media: "screen" });
  await drawn(page);
  assert.match(await page.innerText("#clock"), /^0:00.0/);
});

test("a rider sinks with the lift's car, and two fingers zoom", async (t) => {
  const lifted = run(`map lower { walkable: rect(0, 0, 6, 4) }
    map upper { walkable: rect(0, 0, 6, 4), elevation: 12 m }
    lift car { maps: [lower, upper], area: rect(2, 4, 4, 6), door: line((2.5, 4), (3.5, 4)) }
    goal out { map: lower, area: rect(0, 0, 1, 4) }
    agent r { color: "#ff0000" }
    spawn { at: (3, 3), map: upper, goal: out }`);
  const page = await open(t, lifted, { ...SMALL, hasTouch: true });
  const { changes } = JSON.parse(await page.textContent("#data")).obstacles.lifts[0];
  const arrival = changes.findLastIndex(([, , isOpen]) => isOpen);
  const [leaves, arrives] = [changes[arrival - 1][0], changes[arrival][0]];
  // The car tints its rider, who is still the only reddish thing.
  const head = async (time) => {
    await seek(page, time);
    return page.locator("#canvas").evaluate((canvas) => {
      const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      return Math.floor(data.findIndex((red, at) => at % 4 === 0 && red > data[at + 1] + 12) / 4 / width);
    });
  };
  const [top, middle, bottom] = [await head(leaves), await head((leaves + arrives) / 2), await head(arrives)];
  assert.ok(top > 0 && bottom > top + 200, `${top} to ${bottom}`);
  assertNear(middle, (top + bottom) / 2, 6);

  await page.locator("#canvas").scrollIntoViewIfNeeded();
  const { x, y } = await page.locator("#canvas").boundingBox();
  const fingers = await page.context().newCDPSession(page);
  for (const [type, gap] of [["touchStart", 30], ["touchMove", 60], ["touchMove", 90]]) {
    await fingers.send("Input.dispatchTouchEvent", { type, touchPoints: [-gap, gap].map((dx) => ({ x: x + 300 + dx, y: y + 250 })) });
  }
  await page.waitForSelector("#canvas.zoomed", { timeout: 5000 });
});

/** Clicks a button, and gives the name and the bytes of the file that it saves. */
async function saved(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

/** Has the browser decode a picture, or a video at its last frame. Counts its blue pixels above and within the caption. */
function decoded(page, { bytes }, kind) {
  const decode = async ([base64, kind]) => {
    const media = document.createElement(kind);
    const next = (name) => new Promise((resolve, reject) => Object.assign(media, { [name]: resolve, onerror: reject }));
    media.src = `data:${kind === "img" ? "image/png" : "video/webm"};base64,${base64}`;
    await next(kind === "img" ? "onload" : "onloadeddata");
    if (kind === "video") {
      media.currentTime = media.duration;
      await next("onseeked");
    }
    const [width, height] = [media.videoWidth ?? media.width, media.videoHeight ?? media.height];
    const pen = new OffscreenCanvas(width, height).getContext("2d");
    pen.drawImage(media, 0, 0);
    const blues = (top, rows) => pen.getImageData(0, top, width, rows).data.filter((value, at, all) => at % 4 === 2 && value > 150 + all[at - 1]).length;
    const caption = Math.round(0.88 * height);
    return { width, duration: media.duration, inScene: blues(0, caption), inLegend: blues(caption, height - caption) };
  };
  return page.evaluate(decode, [bytes.toString("base64"), kind]);
}

test("it saves a picture and a video that hold the people and the legend, and a video can be stopped", async (t) => {
  const page = await open(t, building, SMALL);
  const files = [await saved(page, "#save-picture")];
  await page.click("#in-plan");
  files.push(await saved(page, "#save-video"));
  assert.deepEqual(files.map(({ name }) => name), ["two-floors-0s.png", "two-floors.webm"]);

  const long = await open(t, stacked, SMALL);
  await long.click("#save-video");
  await long.waitForFunction(() => document.querySelector("#video-progress").value > 0);
  const part = await saved(long, "#save-video");
  assert.equal(await long.innerText("#save-video"), "Save video");

  // The report itself may load no video.
  await page.goto("about:blank");
  const [still, video] = [await decoded(page, files[0], "img"), await decoded(page, files[1], "video")];
  for (const each of [still, video]) assert.ok(each.width >= 1200 && each.inScene > 50 && each.inLegend > 50, JSON.stringify(each));
  assertNear(video.duration, 1.04, 0.001);
  assert.ok((await decoded(page, part, "video")).duration < stacked.summary.simulated_time / 2);
});

test("the live page keeps its 3D view through an edit", async (t) => {
  const { page, save } = await watch(t, script(3));
  await page.waitForSelector("#in-3d[aria-pressed=true]");
  await page.locator("#spread").fill("1.5");
  await page.locator("#canvas").press("Shift+ArrowRight");
  save(script(4).replace("Two floors", "Raised"));
  await page.locator("h1", { hasText: "Raised" }).waitFor();
  assertProjected(await figures(page), { yaw: -24 - (0.18 * 180) / Math.PI, pitch: 36, rise: 6 });
});

test("a run of the first release opens in 3D", async (t) => {
  const page = await open(t, stored("v1/run"), SMALL);
  assert.equal(await page.getAttribute("#in-3d", "aria-pressed"), "true");
  assert.deepEqual(await page.locator("#map option").allInnerTexts(), ["All floors", "lower", "upper"]);
  const start = await picture(page);
  await seek(page, 5);
  assert.ok((await picture(page)) !== start);
  assert.match(await page.innerText("#clock"), / [1-9]\d* shown/);
});

test("a lift's car speeds up, runs and slows down to arrive as its doors open", () => {
  // 12 m at 2 m/s and 1 m/s² take 8 s, of which 2 s and 2 m go to each end.
  const lifts = [{ landings: [{ map: 0 }], changes: [[10, 1, 1]] }];
  const stack = { maps: [{ elevation: 0 }, { elevation: 12 }], drives: [{ speed: 2, acceleration: 1 }] };
  const elevations = [0, 2, 3, 4, 6, 8, 9, 10, 11].map((time) => carElevation({ obstacles: { lifts }, stack }, 0, time));
  assert.deepEqual(elevations, [0, 0, 0.5, 2, 6, 10, 11.5, 12, 12]);
});

test("the pieces of a floor cover its area and not its holes", () => {
  const star = (radius) => Array.from({ length: 22 }, (_, i) => [Math.cos, Math.sin].map((wave) => radius * (1 + (i % 2)) * wave((i * Math.PI) / 11)));
  const pieces = trapezoids([star(10), star(4).reverse(), star(1)]);
  const expected = 22 * Math.sin(Math.PI / 11) * (100 - 16 + 1);
  for (const each of [pieces, diced(pieces, 1.3)]) assertNear(each.reduce((sum, piece) => sum + Math.abs(areaOf(piece)), 0), expected, 1e-6);
});

/** The mean brightness of the left and of the right third of the canvas. */
async function brightness(page) {
  await drawn(page);
  return page.locator("#canvas").evaluate((canvas) =>
    [0, 2].map((third) => {
      const width = Math.floor(canvas.width / 3);
      const { data } = canvas.getContext("2d").getImageData(third * width, 0, width, canvas.height);
      return data.reduce((sum, value, index) => (index % 4 === 1 ? sum + value : sum), 0) / (data.length / 4);
    }),
  );
}

test("smoke darkens where and when it is, in plan and in 3D, and can be hidden", async (t) => {
  const smoky = run(`scenario { duration: 10 s }
    map hall { walkable: rect(0, 0, 24, 10) }
    smoke haze { area: rect(14, 0, 24, 10), extinction: 2 /m, while: time > 5 s }
    spawn { at: (12, 5) }`);
  const page = await open(t, smoky, SMALL);
  for (const view of ["#in-plan", "#in-3d"]) {
    await page.click(view);
    await seek(page, 3);
    const clear = await brightness(page);
    await seek(page, 8);
    const [left, right] = await brightness(page);
    assertNear(left, clear[0], 0.5);
    assert.ok(right < clear[1] - 10, `${right} is not darker than ${clear[1]}`);
    await page.uncheck("#smoke-shown");
    assertNear((await brightness(page))[1], clear[1], 0.5);
    await page.check("#smoke-shown");
  }
});
