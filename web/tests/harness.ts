// What the tests share: Chromium, a scratch folder, and the `crsn` that `cargo test` has built.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type BrowserContextOptions, chromium, type Frame, type Page } from "playwright-core";
import { script } from "../tools/bundle.ts";
import type { Job, Result, WithBatch } from "./batch.ts";

export const REPOSITORY = join(import.meta.dirname, "../..");
const TARGET = process.env.CARGO_TARGET_DIR ?? join(REPOSITORY, "target");
export const BUILT = join(TARGET, "debug");
export const CRSN = process.env.CRSN ?? join(BUILT, "crsn");
export const scratch = mkdtempSync(join(tmpdir(), "crsn-web-"));

export const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu"],
});

/** What no page may do: throw, have compiled code refused, or ask the network for anything. */
const offences: string[] = [];

export async function closePages(): Promise<void> {
  await Promise.all(browser.contexts().map((context) => context.close()));
  assert.deepEqual(offences.splice(0), []);
}

export async function closeBrowser(): Promise<void> {
  await browser.close();
  rmSync(scratch, { recursive: true });
}

export function write(name: string, content: string | Uint8Array): string {
  const path = join(scratch, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export function crsn(...args: string[]) {
  const env = { ...process.env, XDG_DATA_HOME: scratch };
  const options = { cwd: scratch, env, encoding: "utf8", maxBuffer: 1 << 28 } as const;
  const { error, stdout, stderr, status } = spawnSync(CRSN, args, options);
  if (error) throw error;
  return { output: stdout, errors: stderr, status };
}

let pages = 0;

/** Runs a subcommand that writes a page, and gives the page's address. */
export function pageFrom(...args: string[]): string {
  const page = join(scratch, `page-${pages++}.html`);
  const { status, errors } = crsn(...args, "-o", page);
  assert.equal(status, 0, errors);
  return pathToFileURL(page).href;
}

export function build(source: string, name = "program.csn"): string {
  return pageFrom("build", write(name, source));
}

export async function newPage(options: BrowserContextOptions = {}): Promise<Page> {
  const context = await browser.newContext(options);
  context.setDefaultTimeout(Number(process.env.CRSN_PATIENCE ?? 120) * 1000);
  // tsx wraps the functions that tests send to a page in calls of this.
  await context.addInitScript("globalThis.__name = (it) => it");
  context.on("weberror", (error) => offences.push(error.error().message));
  context.on("console", (line) => line.type() === "error" && offences.push(line.text()));
  context.on("request", (request) => {
    if (!request.isNavigationRequest() && !/^(blob|data):/.test(request.url())) {
      offences.push(request.url());
    }
  });
  return context.newPage();
}

export async function open(address: string, options?: BrowserContextOptions): Promise<Page> {
  const page = await newPage(options);
  await page.goto(address);
  return page;
}

/** Waits for the program's end. */
export async function ending(page: Page | Frame) {
  const status = await page.locator("body[data-status]").getAttribute("data-status");
  const [output, errors] = [await page.textContent("#output"), await page.textContent("#errors")];
  return { output: output ?? "", errors: errors ?? "", status: Number(status) };
}

/** Waits until an element's text holds this. */
export async function sees(page: Page, selector: string, text: string): Promise<void> {
  const holds = ([selector = "", text = ""]: string[]) =>
    [...document.querySelectorAll(selector)].some((it) => it.textContent?.includes(text));
  await page.waitForFunction(holds, [selector, text], { polling: 20 }).catch(async () => {
    const texts = await page.locator(selector).allTextContents();
    assert.fail(`${selector} lacks ${JSON.stringify(text)}, and has ${JSON.stringify(texts)}`);
  });
}

/** Saves what a page offers once it has been asked to, and gives the file's path. */
export async function download(page: Page, ask: () => Promise<void>): Promise<string> {
  const [file] = await Promise.all([page.waitForEvent("download"), ask()]);
  const path = join(scratch, `saved-${file.suggestedFilename()}`);
  await file.saveAs(path);
  return path;
}

/** Runs programs one after another, on the machine of one page. */
export async function runAll(
  files: [string, Uint8Array][],
  jobs: (Omit<Job, "input"> & { input: Uint8Array })[],
): Promise<Result[]> {
  const page = await open(build(""));
  await ending(page);
  await page.addScriptTag({ content: script(join(import.meta.dirname, "batch.ts")) });
  const base64 = (bytes: Uint8Array) => Buffer.from(bytes).toString("base64");
  const work = JSON.stringify([
    files.map(([path, bytes]) => [path, base64(bytes)]),
    jobs.map((job) => ({ ...job, input: base64(job.input) })),
  ]);
  const run = (work: string) => {
    const [files, jobs] = JSON.parse(work);
    return (globalThis as unknown as WithBatch).runBatch(files, jobs);
  };
  return page.evaluate(run, work);
}
