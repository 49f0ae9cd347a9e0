// The page as a document: its layout, the floor picker, CSV and printing.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { open, run, stored } from "./support.js";

/** @import { Page } from "playwright-core" */

const LONG = "a_door_with_a_name_that_goes_on_and_on_and_on";

// Each floor has more people than the one below it.
const tower = run(
  `scenario "Tower" { duration: 10 min }
   report { project: "<i>Mill</i>", reference: "R-1 \\"x\\"", checked_by: "The checker" }
   for n in 0..11 {
     map level[n] { walkable: rect(0, 0, 14, 8) + rect(14, 3.6, 14.3, 4.5), elevation: n * 3 m }
     door ${LONG}[n] { map: level[n], area: rect(14.1, 3.6, 14.2, 4.5) }
     spawn { count: 2 + 3 * n, map: level[n], area: rect(0, 0, 14, 8), goal: street }
   }
   stairwell core { maps: level, area: rect(14.3, 2, 20, 4.6) }
   goal street { map: level[0], area: rect(0, 0, 1, 2) + rect(0, 6, 1, 8) }
   for name in ["=1+1"] { measure exit[name] { map: level[0], line: line((3, 0), (3, 8)) } }`,
);

/**
 * What reaches out of its section, its card or its table's cell, and the labels of plans that cover each other.
 * @param {Page} page
 */
function faults(page) {
  return page.evaluate(() => {
    for (const details of document.querySelectorAll("details")) details.open = true;
    const found = [];
    if (document.documentElement.scrollWidth > innerWidth) found.push("the page");
    for (const element of document.querySelectorAll("section *:not(svg *, .definitions, option)")) {
      const own = element.getBoundingClientRect();
      const box = element.parentElement.closest(".card, .schedule, .plan, figure, section").getBoundingClientRect();
      const spills = element.matches("td, th") && element.scrollWidth > element.clientWidth + 1;
      if (own.width > 0 && (spills || own.left < box.left - 1 || own.right > box.right + 1)) found.push(element.outerHTML.slice(0, 100));
    }
    const labels = [...document.querySelectorAll(".labels span")].filter((label) => label.checkVisibility());
    labels.forEach((label, index) => {
      const a = label.getBoundingClientRect();
      const covers = (b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      if (labels.slice(0, index).some((other) => covers(other.getBoundingClientRect()))) found.push(`label ${label.textContent}`);
    });
    if (labels.length === 0) found.push("no labels");
    return found;
  });
}

/** @param {Page} page */
const floorsShown = (page) => page.locator(".floor-sheet:visible > h3").evaluateAll((all) => all.map((h) => h.firstChild.textContent.trim()));

test("nothing overflows its card, on a desktop or a phone", async (t) => {
  const office = run(`include ${JSON.stringify(fileURLToPath(new URL("../../examples/office/office.throng", import.meta.url)))}`);
  for (const report of [tower, office, stored("v1/run")]) {
    const page = await open(t, report);
    for (const width of [1200, 760, 340]) {
      await page.setViewportSize({ width, height: 800 });
      assert.deepEqual(await faults(page), [], `${width} px`);
    }
  }
});

test("twelve floors make a short page, and one picker moves the maps and the replay", async (t) => {
  const page = await open(t, tower);
  assert.ok((await page.evaluate(() => document.documentElement.scrollHeight)) < 8000);
  assert.equal((await floorsShown(page)).length, 1);
  const shown = async () => [await floorsShown(page), await page.inputValue("#map")];
  await page.selectOption("#floor", "level[3]");
  assert.deepEqual(await shown(), [["level[3]"], "level[3]"]);
  await page.click("#floor-up");
  assert.deepEqual(await shown(), [["level[4]"], "level[4]"]);
  await page.evaluate(() => document.dispatchEvent(new CustomEvent("throng:floor", { detail: { map: 0 } })));
  assert.deepEqual(await shown(), [["level[0]"], "level[0]"]);
  assert.ok(await page.isDisabled("#floor-down"));
  assert.equal(await page.locator(".picked .labels .goal:visible").count(), 2);

  const picture = () => page.locator(".picked image").first().getAttribute("href");
  const worst = await picture();
  await page.selectOption(".picked .interval", "0");
  assert.notEqual(await picture(), worst);
});

test("a long table is folded, and is saved whole", async (t) => {
  const page = await open(t, tower, { javaScriptEnabled: false });
  const doors = Object.entries(tower.summary.doors).filter(([, door]) => door.crossings > 0);
  assert.equal(await page.locator("#doors tbody tr:visible").count(), 6);
  assert.deepEqual(await page.locator("#stairs tbody tr:visible td:first-child").allInnerTexts(), ["core"]);
  await page.click("#doors summary");
  assert.equal(await page.locator("#doors tbody tr:visible").count(), doors.length);

  const [download] = await Promise.all([page.waitForEvent("download"), page.click("#doors .csv")]);
  assert.equal(download.suggestedFilename(), "doors-and-openings.csv");
  const [head, ...rows] = readFileSync(await download.path(), "utf8").trim().split("\r\n").map((line) => line.split(","));
  const columns = ["Door or opening", "People", "Mean wait (s)"].map((label) => head.indexOf(label));
  const saved = rows.map((row) => columns.map((column) => row[column]));
  assert.deepEqual(saved, doors.map(([name, door]) => [name, String(door.crossings), String(door.mean_wait)]));
  assert.equal(await page.locator(".schedule").count(), await page.locator(".schedule .csv").count());
});

test("it prints as about ten pages of A4, with its title block and the floors that matter", async (t) => {
  const page = await open(t, tower);
  assert.match(await page.innerText(".title-block"), /^Project\s+<i>Mill<\/i>\s+Reference\s+R-1 "x"\s+Checked by\s+The checker$/);
  await page.emulateMedia({ media: "print" });
  const floors = await floorsShown(page);
  assert.deepEqual([floors.length, floors.at(-1)], [3, "level[0]"]);
  assert.equal(await page.locator("button:visible, select:visible, .csv:visible").count(), 0);
  const pdf = (await page.pdf({ preferCSSPageSize: true })).toString("latin1");
  const pages = pdf.match(/\/Type \/Page\b/g).length;
  assert.ok(pages >= 5 && pages <= 11, `${pages} pages`);
  assert.match(pdf, /\/MediaBox \[0 0 59[45]\.?\d* 84[12]/);
});
