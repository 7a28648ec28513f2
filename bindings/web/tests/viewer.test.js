// index.html, by real input events. Screenshots are kept in the target folder.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, before, describe, test } from "node:test";
import { pathToFileURL } from "node:url";

import { difference, launch, openPage, photograph, serve, SOFTWARE_WEBGPU } from "./browser.js";
import { BRACKET, DIST, measure, PITCH, rack, ROOT, trianglesOfStl } from "./models.js";

const MARKUP = '<img src=x onerror="document.title=1">';
const [browser, plainBrowser] = [await launch(SOFTWARE_WEBGPU), await launch(["--disable-gpu"])];
const served = `${await serve()}/index.html`;
let page;

const state = () => page.evaluate(() => document.body.dataset.state);
const settled = () =>
  page.waitForFunction(() => document.body.dataset.state !== "loading" && !document.querySelector("[aria-busy=true]"));
const text = (selector) => page.locator(selector).innerText();
const box = (name) => page.getByRole("checkbox", { name, exact: true });

async function choose(name, buffer) {
  await page.setInputFiles("input[type=file]", { name, mimeType: "application/octet-stream", buffer });
  await settled();
}

async function picture(name) {
  await settled();
  if (name) await photograph(page, name);
  return photograph(page.locator("canvas"));
}

/** The share of the picture that an action changes. */
async function changeBy(action, name) {
  const old = await picture();
  await action();
  return difference(old, await picture(name));
}

async function middle() {
  const { x, y, width, height } = await page.locator("canvas").boundingBox();
  return [x + width / 2, y + height / 2];
}

async function download(format) {
  const [saved] = await Promise.all([page.waitForEvent("download"), page.click(`#${format}`)]);
  await settled();
  return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
}

function openOnce(owner, address, options) {
  before(async () => {
    await page?.close();
    page = await openPage(owner, address, options);
    await settled();
  });
  afterEach(() => assert.deepEqual(page.requests, [address]));
}

describe("a wide window", () => {
  openOnce(browser, served, { viewport: { width: 1100, height: 640 } });
  afterEach(() => assert.deepEqual(page.complaints, []));
  const press = (key) => () => page.keyboard.press(key);

  test("starts with a part", async () => {
    await picture("wide");
    assert.deepEqual([await state(), await page.title()], ["drawn", "bracket.step - deboor"]);
    assert.match(await text("footer"), /[\d,]+ triangles within 0.50 px/);
  });

  test("the mouse orbits, pans and zooms, and R resets", async () => {
    const [home, [x, y]] = [await picture(), await middle()];
    const drag = (button) => async () => {
      await page.mouse.move(x, y);
      await page.mouse.down({ button });
      await page.mouse.move(x + 90, y + 30, { steps: 4 });
      await page.mouse.up({ button });
    };
    const wheel = async () => {
      const old = await text("footer");
      await page.mouse.wheel(0, -600);
      await page.waitForFunction((old) => document.querySelector("footer").innerText !== old, old);
    };
    for (const action of [drag("left"), drag("right"), wheel, press("ArrowLeft")]) assert.ok((await changeBy(action)) > 0.03);
    assert.ok(await page.locator("#picked").isHidden());
    await page.keyboard.press("r");
    assert.equal(difference(home, await picture()), 0);
  });

  test("a click names the face and its point", async () => {
    await page.mouse.click(...(await middle()));
    assert.match(await text("#picked:visible"), /^bracket: shape \d+ \((plane|cylinder|torus|cone)\)\nAt .* mm; parameters/);
    await picture("picked");
    await page.keyboard.press("Escape");
    assert.ok(await page.locator("#picked").isHidden());
  });

  test("modes, edges and overlays change the picture, and change it back", async () => {
    const plain = await picture();
    for (const mode of ["wireframe", "normal", "curvature", "gaussian", "zebra"]) {
      assert.ok((await changeBy(() => page.selectOption("#mode", mode), mode)) > 0.01, mode);
    }
    await page.keyboard.press("1");
    for (const [name, key] of [["Edges", "e"], ["Orthographic", "o"], ["Control net", "n"], ["Iso-curves", "i"]]) {
      assert.ok((await changeBy(() => box(name).click(), key === "n" && "net")) > 0.002, name);
      await page.keyboard.press(key);
    }
    assert.equal(difference(plain, await picture()), 0);
  });

  test("a section cuts, and moves", async () => {
    const whole = await picture();
    assert.ok((await changeBy(() => page.selectOption("#section", "y"), "section")) > 0.02);
    assert.ok((await changeBy(() => page.locator("#depth").click({ position: { x: 20, y: 8 } }))) > 0.02);
    for (const key of "ss") await page.keyboard.press(key);
    assert.equal(difference(whole, await picture()), 0);
  });

  test("the tree hides and shows, and names stay text", async () => {
    await choose(`${MARKUP}.step`, rack(["left", MARKUP, "right"]));
    assert.equal(await page.title(), `${MARKUP}.step - deboor`);
    assert.deepEqual(await page.locator("#tree bdi").allInnerTexts(), ["rack", "left", MARKUP, "right"]);
    const all = await picture();
    assert.ok((await changeBy(() => box("left").click(), "tree")) > 0.01);
    assert.ok(await box("rack").evaluate((own) => own.indeterminate));
    await page.mouse.click(...(await middle()));
    assert.ok((await text("#picked:visible")).startsWith(MARKUP));
    assert.equal(await text("[aria-current]"), MARKUP);
    assert.equal(await page.locator("img").count(), 0);
    for (const key of ["Escape", "h"]) await page.keyboard.press(key);
    await page.waitForFunction(() => document.querySelectorAll("#tree :checked").length === 1);
    await page.click("#show-all");
    assert.equal(difference(all, await picture()), 0);
  });

  test("a bad file gets its message, and the last model stays alive", async () => {
    const [title, old] = [await page.title(), await picture()];
    await choose("cut.step", BRACKET.subarray(0, 9000));
    await picture("error");
    assert.deepEqual([await state(), await page.title()], ["error", title]);
    assert.match(await text("[role=alert]"), /^cut\.step: .*(cut|ends|truncated)/);
    await page.click("#dismiss");
    assert.equal(difference(old, await picture()), 0);
    assert.ok((await changeBy(press("6"))) > 0.01);
  });

  test("downloads hold the whole model", async () => {
    await choose("rack.v2.step", rack(["left", "right"]));
    const [stl, glb] = [await download("stl"), await download("glb")];
    const { left, right, openSides } = measure(trianglesOfStl(stl.bytes));
    assert.deepEqual([stl.name, left, right, openSides], ["rack.v2.stl", -40, PITCH + 40, 0]);
    const { nodes } = JSON.parse(glb.bytes.subarray(20, 20 + glb.bytes.readUInt32LE(12)));
    assert.ok(glb.name === "rack.v2.glb" && nodes.some(({ name }) => name === "right"));
  });

  test("reading shows progress and can be cancelled; a long tree comes in pages", async () => {
    const buffer = rack(Array.from({ length: 450 }, (_, index) => `bracket ${index}`));
    await page.setInputFiles("input[type=file]", { name: "long.step", mimeType: "text/plain", buffer });
    // In one turn of the page, which the worker cannot get between.
    const seen = await page.evaluate(() => {
      const seen = [document.body.dataset.state, document.querySelector("progress").checkVisibility()];
      document.getElementById("cancel").click();
      return seen;
    });
    await settled();
    assert.deepEqual([...seen, await state(), await page.title()], ["loading", true, "drawn", "rack.v2.step - deboor"]);
    await choose("long.step", buffer);
    await page.getByRole("button", { name: "250 more" }).click();
    assert.equal(await page.locator("#tree .row").count(), 401);
  });

  test("a file is dropped, and a demo is picked", async () => {
    const [devTools, [x, y]] = [await page.context().newCDPSession(page), await middle()];
    const data = { items: [], files: [join(ROOT, "tests/samples/assembly.igs")], dragOperationsMask: 1 };
    for (const type of ["dragEnter", "dragOver", "drop"]) await devTools.send("Input.dispatchDragEvent", { type, x, y, data });
    await page.waitForFunction(() => document.title.startsWith("assembly.igs"));
    await picture("dropped");
    assert.ok((await changeBy(() => page.selectOption("#demo", "knot"), "demo")) > 0.02);
    assert.equal(await page.title(), "knot - deboor");
  });
});

describe("a phone, with the page opened from a file", () => {
  const phone = { viewport: { width: 375, height: 667 }, deviceScaleFactor: 2, hasTouch: true, isMobile: true, colorScheme: "dark" };
  openOnce(browser, pathToFileURL(join(DIST, "index.html")).href, phone);
  afterEach(() => assert.deepEqual(page.complaints, []));

  test("everything fits, and the picture has most of the room", async () => {
    const { width, height } = await picture("narrow");
    assert.ok(width === 750 && height > 600, `${width} x ${height}`);
    assert.deepEqual(await page.evaluate(() => [document.body.scrollWidth, document.body.scrollHeight]), [375, 667]);
  });

  test("a finger orbits and picks, and two pinch and pan", async () => {
    const [devTools, [x, y]] = [await page.context().newCDPSession(page), await middle()];
    const swipe = (fingers) => async () => {
      for (const [step, type] of ["touchStart", "touchMove", "touchMove", "touchMove"].entries()) {
        const touchPoints = fingers.map(([start, pace], id) => ({ id, x: x + start + pace * step, y }));
        await devTools.send("Input.dispatchTouchEvent", { type, touchPoints });
      }
      await devTools.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
    };
    await page.touchscreen.tap(x, y);
    assert.match(await text("#picked:visible"), /^bracket: shape/);
    for (const fingers of [[[0, 25]], [[-20, -10], [20, 10]], [[-20, 20], [20, 20]]]) {
      assert.ok((await changeBy(swipe(fingers), "touched")) > 0.05, String(fingers));
    }
    assert.equal(await page.evaluate(() => visualViewport.scale), 1);
  });

  test("the picture follows when it is turned on its side", async () => {
    await page.locator("#frame").tap();
    await page.setViewportSize({ width: 667, height: 375 });
    await page.waitForFunction((own) => own.width === 2 * own.clientWidth, await page.$("canvas"));
    assert.ok((await picture("sideways")).height > 400);
  });
});

describe("without WebGPU", () => {
  openOnce(plainBrowser, served, { viewport: { width: 900, height: 520 } });

  test("the page says so, and still converts", async () => {
    await choose("rack.step", rack(["left", "right"]));
    await photograph(page, "no-webgpu");
    assert.match(await text("#no-gpu:visible"), /without WebGPU/);
    assert.deepEqual([await state(), await page.title()], ["drawn", "rack.step - deboor"]);
    assert.equal(measure(trianglesOfStl((await download("stl")).bytes)).right, PITCH + 40);
  });
});
