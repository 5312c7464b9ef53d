// What `bench/web` runs: the kernels beside the desktop, the demos' rates, and the first frame.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { nameOf } from "../src/playground/library.ts";
import { demos } from "../tools/examples.ts";
import {
  build,
  CRSN,
  closeBrowser,
  closePages,
  newPage,
  pageFrom,
  REPOSITORY,
  runAll,
} from "./harness.ts";

const ROUNDS = 3;
const DEMO_FRAMES = 240;

/** Lines of ten made-up words. */
function text(lines: number): string {
  const word = (index: number) => ((index * 7919) % (30_000 >> (index % 12))).toString(36);
  const words = Array.from(
    { length: 10 * lines },
    (_, at) => word(at) + (at % 10 < 9 ? " " : "\n"),
  );
  return words.join("");
}

/** The best of a few runs on each side. Each page is new, so nothing is compiled beforehand. */
async function race(name: string, input: Buffer): Promise<number> {
  const file = join(REPOSITORY, "bench", `${name}.csn`);
  let [desktop, page] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    const { stdout } = spawnSync(CRSN, ["--headless", file], { input, maxBuffer: 1 << 28 });
    desktop = Math.min(desktop, performance.now() - start);
    const job = { main: "/main.csn", options: "headless", input };
    const [result] = await runAll([[job.main, readFileSync(file)]], [job]);
    assert.ok(result?.status === 0 && result.output === stdout.toString(), `${name} went wrong`);
    page = Math.min(page, result.milliseconds);
    await closePages();
  }
  const ratio = page / desktop;
  console.log(`| ${name} | ${desktop.toFixed(0)} | ${page.toFixed(0)} | ${ratio.toFixed(2)} |`);
  return ratio;
}

async function kernels(): Promise<void> {
  console.log("| kernel | desktop, ms | page, ms | ratio |\n|---|--:|--:|--:|");
  const rows = readFileSync(join(REPOSITORY, "bench/sizes.tsv"), "utf8").trim().split("\n");
  const logarithms = [];
  for (const [name = "", , , size, , kind] of rows.slice(1).map((row) => row.split("\t"))) {
    const input = kind === "text" ? text(Number(size)) : `${size}\n`;
    logarithms.push(Math.log(await race(name, Buffer.from(input))));
  }
  const mean = logarithms.reduce((sum, it) => sum + it) / logarithms.length;
  console.log(`| geometric mean | | | ${Math.exp(mean).toFixed(2)} |\n`);
}

/** When a page has drawn each of its frames, in milliseconds from the start of its loading. */
async function frameTimes(address: string, frames: number): Promise<number[]> {
  const page = await newPage();
  await page.addInitScript(() => {
    const { putImageData } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.putImageData = function (image: ImageData) {
      putImageData.call(this, image, 0, 0, 0, 0, image.width, image.height);
      performance.mark("frame");
    };
  });
  await page.goto(`${address}#frames=${frames}`);
  await page.locator("body[data-status]").waitFor();
  const marks = () => performance.getEntriesByName("frame").map((mark) => mark.startTime);
  return page.evaluate(marks).finally(closePages);
}

async function rates(): Promise<void> {
  console.log("| demo | frames a second |\n|---|--:|");
  for (const path of demos()) {
    const address = pageFrom("build", join(REPOSITORY, "examples", path));
    const times = (await frameTimes(address, DEMO_FRAMES)).slice(DEMO_FRAMES / 4, -1);
    const rate = (1000 * (times.length - 1)) / (Math.max(...times) - Math.min(...times));
    console.log(`| ${nameOf(path)} | ${rate.toFixed(1)} |`);
  }
}

async function start(): Promise<void> {
  const address = build("(sc-init 64 64) (sc-blit)");
  const times = [];
  for (let round = 0; round < ROUNDS; round++) times.push(...(await frameTimes(address, 1)));
  const size = statSync(fileURLToPath(address)).size / 1000;
  console.log(`\n${size.toFixed(0)} kB, and a frame after ${Math.min(...times).toFixed(0)} ms`);
}

const wanted = process.argv.slice(2);
for (const [name, part] of Object.entries({ kernels, demos: rates, start })) {
  if (wanted.length === 0 || wanted.includes(name)) await part();
}
await closeBrowser();
