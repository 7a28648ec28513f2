// Headless Chromium, and a server of dist for it. CHROMIUM names the browser, if it is not `chromium`.

import assert from "node:assert/strict";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { basename, delimiter, extname, join, resolve } from "node:path";
import { after } from "node:test";

import { chromium } from "playwright-core";
import { PNG } from "pngjs";

import { DIST, ROOT } from "./models.js";

const QUIET = ["--no-first-run", "--disable-background-networking", "--disable-quic", "--disable-component-update", "--disable-sync"];
/** Without both of the last two, presenting to a canvas loses the device. */
export const SOFTWARE_WEBGPU = [
  "--enable-unsafe-webgpu",
  "--enable-features=Vulkan",
  "--use-webgpu-adapter=swiftshader",
  "--use-vulkan=swiftshader",
  "--use-angle=swiftshader",
];
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
const SCREENSHOTS = resolve(ROOT, process.env.CARGO_TARGET_DIR ?? "target", "screenshots");

export async function launch(flags) {
  const name = process.env.CHROMIUM ?? "chromium";
  const executablePath = process.env.PATH.split(delimiter).map((folder) => resolve(folder, name)).find(existsSync);
  assert.ok(executablePath, "install Chromium, or name a browser with WebGPU in CHROMIUM");
  const browser = await chromium.launch({ executablePath, args: [...QUIET, ...flags] });
  after(() => browser.close());
  return browser;
}

/** The address of dist, with an empty page at its root. */
export async function serve() {
  const server = createServer(({ url }, response) => {
    const path = join(DIST, basename(url));
    response.setHeader("Content-Type", TYPES[extname(url)] ?? TYPES[".html"]);
    response.end(extname(url) && existsSync(path) ? readFileSync(path) : "<!doctype html>");
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}`;
}

/** A page, with every uncaught error and every warning of the browser's in its `complaints`. */
export async function openPage(browser, address, options) {
  const page = Object.assign(await browser.newPage(options), { complaints: [], requests: [] });
  page.setDefaultTimeout(180_000);
  page.on("pageerror", (error) => page.complaints.push(error.message));
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && page.complaints.push(message.text()));
  page.on("request", (request) => /^(blob|data):/.test(request.url()) || page.requests.push(request.url()));
  await page.goto(address);
  return page;
}

/** The pixels of a page or an element. A named picture is kept in the target folder, to look at. */
export async function photograph(subject, name) {
  const bytes = await subject.screenshot({ style: "canvas { outline: none !important }" });
  if (name) {
    mkdirSync(SCREENSHOTS, { recursive: true });
    writeFileSync(join(SCREENSHOTS, `${name}.png`), bytes);
  }
  return PNG.sync.read(bytes);
}

/** The share of pixels that differ visibly. */
export function difference(a, b) {
  assert.deepEqual([a.width, a.height], [b.width, b.height]);
  let count = 0;
  for (let at = 0; at < a.data.length; at += 4) {
    count += [0, 1, 2].some((channel) => Math.abs(a.data[at + channel] - b.data[at + channel]) > 24);
  }
  return count / (a.width * a.height);
}
