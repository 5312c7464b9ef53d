// The playground, used by keyboard alone.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { fragmentOf, LONGEST_FRAGMENT, MOST_BYTES, readFragment } from "../src/playground/link.ts";
import { closeBrowser, closePages, download, ending, open, pageFrom, sees } from "./harness.ts";

afterEach(closePages);
after(closeBrowser);

const PLAYGROUND = pageFrom("playground");
const EDITOR = ".cm-content";

async function tabTo(page: Page, selector: string): Promise<void> {
  await page.locator(EDITOR).waitFor();
  for (let tabs = 0; (await page.locator(`${selector}:focus`).count()) === 0; tabs++) {
    assert.ok(tabs < 40, `Tab does not reach ${selector}`);
    await page.keyboard.press("Tab");
  }
}

async function press(page: Page, button: string): Promise<void> {
  await tabTo(page, button);
  await page.keyboard.press("Enter");
}

async function enter(page: Page, text: string): Promise<Page> {
  await tabTo(page, EDITOR);
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(text);
  return page;
}

async function linkTo(text: string): Promise<string> {
  return PLAYGROUND + (await fragmentOf({ path: "/program.csn", text }));
}

test("the menu has the tutorial and the examples, which run", async () => {
  const page = await open(PLAYGROUND);
  await press(page, "#run");
  assert.equal((await ending(page)).output, "The oven is at 142 degrees.\n");
  await tabTo(page, "#examples");
  await page.keyboard.type("invaders");
  await press(page, "#run");
  await page.locator("#screen:focus").waitFor();
  await press(page, "#stop");
  await sees(page, "#state", "Stopped");
  assert.equal(await page.textContent("#errors"), "");
});

test("every entry of the menu assembles", async () => {
  const page = await open(PLAYGROUND);
  await page.locator(EDITOR).waitFor();
  const count = await page.locator("option").count();
  assert.ok(count > 20);
  for (let index = 0; index < count; index++) {
    await page.selectOption("#examples", { index });
    await page.keyboard.press("F10");
    await page.locator("#state", { hasText: /Stopped|Ended/ }).waitFor();
    assert.equal(await page.textContent("#errors"), "", await page.inputValue("#examples"));
  }
});

test("the editor highlights, finds errors, completes, explains and formats", async () => {
  const page = await enter(
    await open(PLAYGROUND),
    "; 🥐 (\n(print   \"a;b\" ';' r0 1.5)\n(lod r0 1)",
  );
  await sees(page, ".token-instruction", "lod");
  const coloured = (kind: string) => page.locator(`.token-${kind}`).allTextContents();
  assert.deepEqual(await coloured("comment"), ["; 🥐 ("]);
  assert.deepEqual(await coloured("string"), ['"a;b"', "';'"]);
  assert.deepEqual(await coloured("number"), ["1.5", "1"]);
  await sees(page, ".cm-lintRange-error", "lod");
  await page.keyboard.press("F8");
  await sees(page, ".cm-diagnostic", "unknown instruction");

  await enter(page, "(halt) (print 1)");
  await sees(page, ".cm-lintRange-warning", "print");

  await enter(page, '(include "std/math")\n(print   1)\n');
  await page.keyboard.type("(sc-bli");
  await sees(page, "li[aria-selected]", "sc-blit");
  await sees(page, ".cm-completionInfo", "frame");
  // CodeMirror takes no Enter for a list that has only just opened.
  await page.waitForTimeout(200);
  await page.keyboard.press("Enter");
  await sees(page, EDITOR, "(sc-blit)");
  await page.keyboard.press("F1");
  await sees(page, ".help", "frame");
  await page.keyboard.press("Shift+Alt+F");
  await sees(page, EDITOR, "(print 1)");
  await page.hover(".token-instruction >> text=print");
  await sees(page, ".cm-tooltip-hover", "(print");
});

test("it steps, and steps back, with the state in view", async () => {
  const source =
    "(sym loaves r0)\n(ld loaves 6)\n(mkbf r1 (41 42))\n(sub loaves 6)\n(print loaves)";
  const page = await enter(await open(PLAYGROUND), source);
  const move = async (button: string, line: string) => {
    await press(page, button);
    await sees(page, ".current-line", line);
    await sees(page, "#state", "Stopped");
  };
  await move("#step", "(ld loaves 6)");
  await move("#step", "mkbf");
  await sees(page, "#registers .changed", "loaves r0 6");
  await move("#step", "sub");
  await sees(page, "#buffers", "41 42");
  await sees(page, "#registers", "r1 → buffer of 2");
  await move("#step", "print");
  assert.ok((await page.locator("#flags .set").allTextContents()).includes("z"));
  await move("#back", "sub");
  await sees(page, "#registers", "loaves r0 6");
  await press(page, "#run");
  assert.deepEqual(await ending(page), { output: "0\n", errors: "", status: 0 });
});

test("the clock slows a program down, and an endless one can be stopped", async () => {
  const page = await enter(await open(PLAYGROUND), "(loop\n(add r0 1))");
  await tabTo(page, "#clock");
  await page.keyboard.press("Home");
  await sees(page, "#hertz", "1 Hz");
  await page.keyboard.press("Control+Enter");
  await sees(page, "#state", "Running");
  await page.locator("#place", { hasText: /cycle [1-9]$/ }).waitFor();
  await page.keyboard.press("End");
  await page.locator("#place", { hasText: /cycle [\d,]{9}/ }).waitFor();
  await page.keyboard.press("Control+.");
  await sees(page, "#state", "Stopped");
  const cycle = async () => Number((await page.textContent("#place"))?.replace(/.*cycle|,/g, ""));
  const before = await cycle();
  await page.keyboard.press("Shift+F10");
  await sees(page, "#place", `cycle ${(before - 1).toLocaleString("en")}`);
});

test("the text is kept between visits, and can be saved as a page", async () => {
  const page = await enter(await open(PLAYGROUND), '(include "std/math") (print "kept </script>")');
  await page.reload();
  await sees(page, EDITOR, "kept");
  const saved = await open(pathToFileURL(await download(page, () => press(page, "#save"))).href);
  assert.deepEqual(await ending(saved), { output: "kept </script>\n", errors: "", status: 0 });
  await page.bringToFront();
  await enter(page, "(lod)");
  await press(page, "#save");
  await sees(page, "#notice", "cannot be saved as it is");
  await press(page, "#revert");
  await sees(page, EDITOR, "The oven");
});

test("a link's program waits for Run, has its own storage, and leaves the text alone", async () => {
  const own = '(program-id "game") (recall r0 "best") (print r0) (store "best" 99)';
  const page = await enter(await open(PLAYGROUND), own);
  await press(page, "#run");
  await ending(page);
  await enter(page, `${own} ; sent`);
  await press(page, "#share");
  await page.locator("#link:focus").waitFor();
  const link = await page.inputValue("#link");
  await enter(page, own);

  for (const best of [0, 99]) {
    await page.goto("about:blank");
    await page.goto(link);
    await sees(page, "#notice", "came in a link");
    await sees(page, EDITOR, "; sent");
    assert.deepEqual(
      [await page.textContent("#state"), await page.textContent("#output")],
      ["", ""],
    );
    await press(page, "#run");
    assert.equal((await ending(page)).output, `${best}\n`);
  }
  await page.goto(PLAYGROUND);
  await sees(page, EDITOR, own);
  assert.equal(await page.textContent(EDITOR), own);
});

test("a link's program runs within limits", async () => {
  const run = async (text: string) => {
    const page = await open(await linkTo(text));
    await sees(page, "#notice", "came in a link");
    await press(page, "#run");
    return (await ending(page)).errors;
  };
  assert.match(
    await run('(mkbf r0 16_000_000) (log warn "fits") (mkbf r1 1_000_000)'),
    /fits.*memory/s,
  );
  const stores = (items: number) => `(mkbf r0 ${items}) (store "a" (str @r0))`;
  assert.equal(await run(stores(21_000)), "");
  assert.match(await run(stores(22_000)), /last for this visit/);
});

test("a damaged or huge link gets a clear message", async () => {
  const link = await linkTo('(print "whole")');
  const huge = `${PLAYGROUND}#program=${gzipSync(" ".repeat(2 * MOST_BYTES)).toString("base64url")}`;
  const cases = [
    [link.slice(0, -4), "damaged"],
    [`${link}%`, "damaged"],
    [huge, "too large"],
  ] as const;
  for (const [address, message] of cases) {
    const page = await open(address);
    await sees(page, "#notice", message);
    await sees(page, EDITOR, "The oven");
  }
});

test("links have limits, and old ones still open", async () => {
  const shared = (text: string) => ({ path: "/a.csn", text });
  const room = MOST_BYTES - JSON.stringify(shared("")).length;
  const noise = (share: number) => randomBytes(LONGEST_FRAGMENT * 0.75 * share).toString("base64");
  for (const text of [" ".repeat(room), noise(0.9)]) {
    assert.deepEqual(await readFragment(await fragmentOf(shared(text))), shared(text));
  }
  for (const text of [" ".repeat(room + 1), noise(1.01)]) {
    await assert.rejects(fragmentOf(shared(text)), /too large/);
  }
  const first = readFileSync(join(import.meta.dirname, "version-1.link"), "utf8").trim();
  assert.deepEqual(await readFragment(first), shared('(print "é")\n'));
});

test("it fits a phone, in light and in dark", async () => {
  const papers = new Set();
  for (const colorScheme of ["light", "dark"] as const) {
    const page = await open(PLAYGROUND, { viewport: { width: 320, height: 640 }, colorScheme });
    await press(page, "#run");
    await ending(page);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 320);
    papers.add(await page.evaluate(() => getComputedStyle(document.body).backgroundColor));
  }
  assert.equal(papers.size, 2);
});
