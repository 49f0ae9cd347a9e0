import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { drawn, open, run, seek, spot } from "./support.js";

const RED = [255, 0, 0];
const TITLE = "</script><img src=x onerror=alert(1)> {{ 1 }} & co";

// One red walker goes east at 1 m/s along y = 9, clear of a crowd that jams at a door below.
const report = run(
  `scenario "${TITLE}" { duration: 2 min } # </pre><script>alert(2)</script>
   map hall { walkable: rect(100, 0, 130, 10) - rect(100, 7, 130, 7.2) - rect(110, 0, 110.3, 3) - rect(110, 4, 110.3, 7) }
   goal east { area: rect(129, 0, 130, 10) }
   agent solo { speed: 1, color: "#ff0000" }
   agent many { }
   spawn { agent: solo, at: [(102, 9)], goal: east }
   spawn { agent: many, count: 70, area: rect(100, 0, 110, 7), goal: east }
   spawn { agent: many, at: [(101, 1)], start: 3 min, goal: east }
   measure door { line: line((110.1, 0), (110.1, 7)) }
   measure front { area: rect(108, 2, 110, 5) }
   expect door.crossings == 70
   expect door.last < 5 s`,
);

test("it leads with the answer, and the author's text stays text", async (t) => {
  const page = await open(t, report);
  assert.equal(await page.title(), TITLE);
  assert.equal(await page.textContent("h1"), TITLE);
  assert.match(await page.textContent(".source"), /<\/pre><script>alert\(2\)/);
  assert.equal(await page.locator("main > section").first().getAttribute("id"), "answer");
  assert.match(await page.innerText(".tiles"), /People who left\s+71\s+of 71\s+Stuck\s+0/);
  assert.match(await page.textContent("#verdict"), /Failed 1 of 2 expectations is not met/);
  const findings = await page.locator(".findings li").allInnerTexts();
  assert.match(findings[0], new RegExp(`^Not met\\s+door.last < 5 s\\s+door.last is ${Math.floor(report.summary.measures.door.last)}`));
  assert.match(findings[2], /^Warning\s+This spawn starts after the run has ended.\s+s.throng, line 8/);
  assert.match(await page.innerText("#repeat"), /throng run s.throng -o out --seed 1/);
});

test("scrubbing puts a person where the closed form does, and a click tells about them", async (t) => {
  const page = await open(t, report);
  const start = await spot(page, RED);
  await seek(page, 10);
  const later = await spot(page, RED);
  const pixelsToAMetre = ((await page.locator("#canvas").boundingBox()).height - 36) / 10;
  assert.ok(Math.abs((later.x - start.x) / pixelsToAMetre - 10) < 0.1, `${start.x} to ${later.x}`);
  await page.click("#canvas", { position: later });
  await drawn(page);
  assert.match(await page.innerText("#inspector"), /Person 1\s+Type\s+solo\s+Goal\s+east\s+Position\s+\(112.00, (8.99|9.0[01])\)\s+Speed\s+1.0 m\/s/);
  await seek(page, 28);
  assert.equal((await spot(page, RED)).count, 0);
});

test("it plays at the chosen speed to the end, and stops there", async (t) => {
  const page = await open(t, report);
  await page.selectOption("#speed", "100");
  await page.click("#play");
  await page.waitForFunction(() => document.querySelector("#clock").textContent.startsWith("2:00.0 of 2:00.0"));
  assert.equal(await page.getAttribute("#play", "aria-label"), "Play");
});

test("zoom, pan and fit move the view", async (t) => {
  const page = await open(t, report);
  await seek(page, 13);
  const box = await page.locator("#canvas").boundingBox();
  const whole = await spot(page, RED);
  await page.mouse.move(box.x + whole.x, box.y + whole.y);
  await page.mouse.wheel(0, -100);
  const zoomed = await spot(page, RED);
  assert.ok(zoomed.count > 1.5 * whole.count && Math.abs(zoomed.x - whole.x) < 2);
  await page.mouse.down();
  await page.mouse.move(box.x + whole.x + 80, box.y + whole.y + 10);
  await page.mouse.up();
  assert.ok(Math.abs((await spot(page, RED)).x - zoomed.x - 80) < 2);
  await page.click("#zoom-fit");
  assert.deepEqual(await spot(page, RED), whole);
});

test("trails, each colouring and each layer give another picture", async (t) => {
  const page = await open(t, report);
  await seek(page, 15);
  const pictures = new Set();
  const look = async () => {
    await page.waitForTimeout(100);
    pictures.add(await page.locator("#canvas").evaluate((canvas) => canvas.toDataURL()));
  };
  await look();
  await page.check("#trails");
  await look();
  for (const colouring of ["goal", "speed"]) await page.selectOption("#colour", colouring).then(look);
  const layers = await page.locator("#layer option").allTextContents();
  assert.deepEqual(layers, ["Floor only", "Level of service", "Mean density", "Peak density", "Time in crowding", "Distance to the nearest wall", "Walking distance to east"]);
  for (const layer of layers.slice(1)) await page.selectOption("#layer", layer).then(look);
  assert.equal(pictures.size, 10);
  assert.match(await page.innerText(".keys"), /m\/s[^]*m$/);
});

test("figures have legends, scale bars and labelled axes, without JavaScript too", async (t) => {
  const page = await open(t, report, { javaScriptEnabled: false });
  assert.deepEqual(await page.locator(".heat .legend > span").allTextContents(), ["", "people/m²", "people/m²", "s"]);
  const [plan, bar] = await Promise.all([".key-plan .walls", ".scale-bar i"].map((part) => page.locator(part).first().boundingBox()));
  assert.equal(await page.locator(".scale-bar").first().innerText(), `${Math.round((30 * bar.width) / plan.width)} m`);
  assert.deepEqual(await page.locator(".x-label").allTextContents(), Array(5).fill("Time (s)"));
  assert.match((await page.locator(".y-label").allTextContents()).join(), /People present,.*crossed,Flow.*,Density.*,Mean speed/);
});

test("the density map reads true for a crowd on a lattice", async (t) => {
  const points = Array.from({ length: 400 }, (_, i) => `(${(i % 20) / 2 + 0.3}, ${Math.floor(i / 20) / 2 + 0.3})`);
  const script = `scenario { duration: 20 s }\nmap m { walkable: rect(-5, -5, 15, 15) }\nspawn { at: [${points}] }`;
  const text = await (await open(t, run(script))).innerText("#crowding");
  assert.match(text, /highest was 4\.0/);
  assert.match(text, /up to 2[01] s/);
});

test("it follows the dark scheme, switches by hand, and prints light", async (t) => {
  const page = await open(t, report, { colorScheme: "dark" });
  const isDark = () => page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)) < 60);
  const darkFloor = async () => (await spot(page, [0x2a, 0x2e, 0x38])).count > 10000;
  assert.deepEqual([await isDark(), await darkFloor()], [true, true]);
  await page.click("#theme");
  assert.deepEqual([await isDark(), await darkFloor()], [false, false]);
  await page.click("#theme");
  await page.emulateMedia({ media: "print" });
  assert.deepEqual([await isDark(), await darkFloor(), await page.isVisible("#play")], [false, false, false]);
});

test("nothing overflows a phone's screen", async (t) => {
  const page = await open(t, report, { viewport: { width: 340, height: 700 } });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 340);
});

test("a thinned replay says so, and shows the share of people that it names", async (t) => {
  const large = run(`scenario { duration: 2 s }\nmap m { walkable: rect(0, 0, 500, 400), cell: 1 }\nspawn { count: 200000, area: m }`);
  assert.ok(large.read("report.html").length < 20e6);
  const page = await open(t, large);
  assert.match(await page.innerText("#thinned"), /one person in 2 and one frame every 0.5 s/);
  assert.match(await page.innerText("#clock"), /100,000 shown/);
});

test("the stadium empties in time, and its crowd is drawn in its colours", async (t) => {
  const script = readFileSync(new URL("../../examples/stadium.throng", import.meta.url), "utf8");
  const stadium = run(`${script}agent fan { color: "#ff0000" }`);
  assert.deepEqual([stadium.summary.agents.left, stadium.summary.expectations[0].holds], [60000, true]);
  const page = await open(t, stadium);
  await page.selectOption("#colour", "type");
  const [full, box] = [await spot(page, RED), await page.locator("#canvas").boundingBox()];
  assert.ok(full.count > 50000 && Math.hypot(full.x - box.width / 2, full.y - box.height / 2) < 10, JSON.stringify(full));
  await seek(page, 240);
  const later = await spot(page, RED);
  assert.ok(later.count > 5000 && later.count < full.count / 2, JSON.stringify(later));
});

const story = run(
  `scenario { duration: 12 s }
   map ground { walkable: rect(0, 0, 30, 10) }
   goal desk { area: rect(28, 0, 30, 2), service: 2 s }
   goal corner { area: rect(20, 8, 20.2, 8.2) }
   agent kid {
     speed: 1, color: "#ff0000", look_ahead: 2 m
     state walking { action step { forward: 1 m } }
     at 9 s { log "<b>=1+1</b>"; place corner; wait 1 h }
   }
   situation sand { area: rect(4.5, 0, 9, 10), state walking { action step { to: digging } }; state digging { action dig {} } }
   agent adult {}
   spawn { agent: kid, at: [(2, 5)], heading: 0 deg }
   spawn { agent: adult, at: [(26, 1), (24, 1)], goal: desk }`,
);

test("clicking an agent shows its state, situations, heading and probed point, and follows it when it is placed", async (t) => {
  const page = await open(t, story);
  await seek(page, 6);
  await page.click("#canvas", { position: await spot(page, RED) });
  await drawn(page);
  const shown = async () => (await page.innerText("#inspector")).replace(/\s+/g, " ");
  assert.match(await shown(), /Type kid State digging Last action dig Situations sand .* Heading 0° Probed point \(7.00, 5.00\)/);
  await seek(page, 1);
  assert.match(await shown(), /State walking Last action step Situations none/);
  await seek(page, 11);
  assert.match(await shown(), /Person 1 .* Position \(20.\d\d, 8.\d\d\)/);
  assert.match(await page.innerText(".keys"), /sand/);
});

test("it shows time per state, action counts, waiting times and the log", async (t) => {
  const page = await open(t, story);
  const text = async (/** @type {string} */ selector) => (await page.innerText(selector)).replace(/\s+/g, " ");
  assert.match(await text("#behaviour"), /walking 4 33 kid digging 8 67 .* step 4 44 kid dig 5 56/);
  assert.match(await text("#log"), /9.0 Person 1 <b>=1\+1<\/b>/);
  const wait = story.summary.goals.desk.max_wait.toFixed(1);
  assert.match(await text("#services"), new RegExp(`Served Mean wait .s. Longest wait .s. Longest line .* desk 2 [\\d.]+ ${wait} 1 `));
});

test("it draws a hazard while it is there, and tells of casualties, doors and bottlenecks", async (t) => {
  const page = await open(
    t,
    run(`scenario "Fire" { duration: 40 s }
         map m { walkable: rect(0, 0, 30, 10) - rect(10, 0, 10.4, 4) - rect(10, 5, 10.4, 10) }
         goal east { area: rect(29, 0, 30, 10) }
         spawn { count: 60, area: rect(0, 0, 9, 10), goal: east }
         spawn { at: [(20.5, 8)], delay: 1 min, goal: east }
         door gate { area: rect(10, 4, 10.4, 5), open: time < 20 s }
         hazard fire { at: (20, 8), lethal: true, while: time >= 10 s and time < 30 s }`),
  );
  assert.match(await page.innerText(".tiles"), /Casualties\s+1\s+Cut off\s+[1-9]/);
  assert.match(await page.innerText("#bottlenecks tbody"), /^1\s+door gate\s+1.00\s/);
  const bars = await page.locator(".timeline i").evaluateAll((all) => all.map((bar) => bar.title));
  assert.deepEqual(bars, ["10 s to 30 s", "20 s to 40 s"]);
  const reddish = async (time) => {
    await seek(page, time);
    return page.locator("#canvas").evaluate((canvas) => {
      const { data } = canvas.getContext("2d").getImageData(canvas.width / 2, 0, canvas.width / 2, canvas.height / 3);
      return data.filter((red, at) => at % 4 === 0 && red > data[at + 1] + 20 && red > data[at + 2] + 20).length;
    });
  };
  const [before, during, after] = [await reddish(2), await reddish(15), await reddish(39)];
  assert.ok(during > 3000 && before < 300 && after < 300, `${before}, ${during}, ${after}`);
});

test("the replay colours by an emotion, and a click tells its intensity", async (t) => {
  const page = await open(
    t,
    run(`scenario { duration: 10 s }
         map m { walkable: rect(0, 0, 10, 6) }
         emotion fear { decay: 0 }
         agent a { at 5 s { set fear = 1 } }
         spawn { at: (5, 3) }`),
  );
  const [CALM, STIRRED] = [[112, 152, 200], [200, 24, 56]];
  assert.equal(await page.inputValue("#colour"), "fear");
  assert.ok((await spot(page, CALM)).count > 100 && (await spot(page, STIRRED)).count === 0);
  await seek(page, 8);
  await page.click("#canvas", { position: await spot(page, STIRRED) });
  await drawn(page);
  assert.match(await page.innerText("#inspector"), /fear\s+over 0.9/);
});

test("it shows all floors or one, and follows a person down the stairs", async (t) => {
  const page = await open(
    t,
    run(`map lower { walkable: rect(0, 0, 10, 10) }
         map upper { walkable: rect(15, 0, 25, 10), elevation: 3 m }
         stairs flight { from: lower, bottom: line((10, 4), (10, 6)), to: upper, top: line((15, 4), (15, 6)) }
         goal out { area: rect(0, 0, 1, 10) }
         agent a { speed: 1, color: "#ff0000" }
         spawn { at: (20, 5), map: upper, goal: out }`),
  );
  assert.deepEqual(await page.locator("#map option").allInnerTexts(), ["All floors", "lower", "upper"]);
  await page.click("#in-plan");
  await page.selectOption("#colour", "type");
  const shows = async (/** @type {string} */ floor, /** @type {number} */ time) => {
    await page.selectOption("#floor", floor);
    await seek(page, time);
    return (await spot(page, RED)).count > 0;
  };
  assert.deepEqual([await shows("upper", 1), await shows("lower", 1), await shows("lower", 9), await shows("upper", 20)], [true, false, true, false]);
  assert.match(await page.innerText("#stairs tbody"), /flight\s+lower to upper\s+0\s+1/);
});

test("it tells which ways a person weighed and that they ride a lift, and counts the lift's trips", async (t) => {
  const page = await open(
    t,
    run(`for n in 0..1 { map level[n] { walkable: rect(0, 0, 20, 10), elevation: n * 3 m } }
         for name in ["<b>car"] { lift up[name] { maps: level, area: rect(2, 10, 4, 12), door: line((2.5, 10), (3.5, 10)) } }
         stairwell east { maps: level, area: rect(20, 2, 25.5, 4.6), open: time < 20 s }
         goal out { area: rect(0, 0, 1, 10) }
         agent a { speed: 1, color: "#ff0000" }
         spawn { at: (14, 8), map: level[1], goal: out }`),
  );
  assert.deepEqual(await page.locator("#map option").allInnerTexts(), ["All floors", "level[0]", "level[1]"]);
  await page.click("#in-plan");
  await page.selectOption("#floor", "level[1]");
  await page.selectOption("#colour", "type");
  await seek(page, 2);
  await page.click("#canvas", { position: await spot(page, RED) });
  await drawn(page);
  assert.match(await page.innerText("#inspector"), /up\[<b>car\] at level\[1\] \(chosen\)\s+1\d\.\d s.*top of east 0-1 upper/s);
  await seek(page, 18);
  assert.match(await page.innerText("#inspector"), /In lift\s+up\[<b>car\]/);
  assert.match(await page.innerText("#lifts tbody"), /up\[<b>car\]\s+1\s+1/);
  assert.deepEqual(await page.locator(".timeline > span").allInnerTexts(), ["east closed"]);
});
