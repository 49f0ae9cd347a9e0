import assert from "node:assert/strict";
import { test } from "node:test";
import { seek, spot, watch } from "./support.js";

const RED = [255, 0, 0];
const script = (speed) => `scenario "Walk at ${speed}"
param lane = 5 m
map hall { walkable: rect(100, 0, 130, 10) }
goal east { area: rect(129, 0, 130, 10) }
agent solo { speed: ${speed}, color: "#ff0000" }
spawn { at: [(105, lane)], goal: east }`;

const shows = (page, text) => page.locator("#headline", { hasText: text }).waitFor();

test("an edit shows at the same moment in the same view, an error lies over it, and mending recovers", async (t) => {
  const { page, save } = await watch(t, script(1));
  await shows(page, "left in 24");
  await page.selectOption("#colour", "type");
  await page.click("#zoom-in");
  await seek(page, 5);
  const atFive = await spot(page, RED);
  await seek(page, 10);

  // At half the speed the walker is now where they were after half the time.
  save(script(0.5));
  await shows(page, "left in 48");
  assert.ok(Math.abs((await spot(page, RED)).x - atFive.x) < 2);
  assert.match(await page.innerText("#clock"), /^0:10.0/);
  assert.match(await page.innerText("#figures"), /Evacuation time\s+48(\.1)? s\s+24(\.1)? s/);

  save(script("<b>fast"));
  await page.waitForSelector("#errors:visible");
  assert.match(await page.innerText("#errors"), /s.throng:5[^]*speed: <b>fast/);
  assert.equal(await page.innerText("h1"), "Walk at 0.5");
  save(script(2));
  await shows(page, "left in 12");
  assert.ok(await page.isHidden("#errors"));
});

test("params, a rect and a dropped hazard change the run and not the file", async (t) => {
  const { page, read } = await watch(t, script(1));
  await shows(page, "left in 24");
  await page.selectOption("#colour", "type");
  const middle = await spot(page, RED);
  await page.locator("#params [type=range]").fill("8");
  await page.waitForSelector("#figures tr:has-text('Left') td:last-child:text('1')");
  const moved = await spot(page, RED);
  assert.ok(moved.y < middle.y - 30);

  const box = await page.locator("#canvas").boundingBox();
  await page.check("[value=rect]");
  await page.mouse.move(box.x + moved.x, box.y + moved.y);
  await page.mouse.down();
  await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
  await page.mouse.up();
  const corners = (await page.inputValue("#snippet")).match(/[\d.]+/g).map(Math.round);
  assert.deepEqual(corners, [105, 5, 115, 8]);

  await page.check("[value=hazard]");
  await page.mouse.click(box.x + box.width / 2, box.y + moved.y);
  await page.waitForSelector("#figures .changed");
  await page.click("#reset");
  await shows(page, /left in 24(\.1)? s/);
  assert.equal(await page.inputValue("#params [type=text]"), "5 m");
  assert.equal(read(), script(1));
});

test("a param's range gives its slider the ends, the step and the unit", async (t) => {
  const { page } = await watch(t, script(1).replace("5 m", "5 m in 200 cm..800 cm by 50 cm"));
  await shows(page, "left in 24");
  const slider = page.locator("#params [type=range]");
  assert.deepEqual(await slider.evaluate(({ min, max, step, value }) => [min, max, step, value]), ["200", "800", "50", "500"]);
  await slider.fill("750");
  await page.waitForSelector("#reset:visible");
  assert.equal(await page.inputValue("#params [type=text]"), "750 cm");
});
