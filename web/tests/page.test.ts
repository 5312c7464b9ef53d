// The page that `crsn build` writes.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, describe, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import {
  build,
  closeBrowser,
  closePages,
  crsn,
  ending,
  newPage,
  open,
  pageFrom,
  REPOSITORY,
  sees,
  write,
} from "./harness.ts";

afterEach(closePages);
after(closeBrowser);

/** A program that says `ready`, and then does this in each frame. */
function everyFrame(body: string): string {
  return build(`(sc-init 64 32) (sc-blit) (print "ready") (loop ${body} (sc-blit))`);
}

async function ready(page: Page): Promise<Page> {
  await sees(page, "#output", "ready");
  return page;
}

describe("the page", () => {
  test("of an empty program is at most 900 kB, and ends with status 0", async () => {
    const address = build("");
    assert.ok(statSync(fileURLToPath(address)).size <= 900_000);
    assert.deepEqual(await ending(await open(address)), { output: "", errors: "", status: 0 });
  });

  test("shows a program's text, name and output as text", async () => {
    const markup = "</script><!--<b>bold</b>&amp;";
    const page = await open(build(`(print "${markup}") (log warn "${markup}")`, "<b>&amp;.csn"));
    const expected = { output: `${markup}\n`, errors: `warn: ${markup}\n`, status: 0 };
    assert.deepEqual(await ending(page), expected);
    assert.equal(await page.title(), "<b>&amp;");
    assert.equal(await page.locator("b").count(), 0);
  });

  test("shows a fault as a terminal does, and runs again", async () => {
    const source = '(proc burn (fault "burnt")) (print "baking") (call burn)';
    const page = await open(build(source));
    const desktop = crsn("program.csn");
    assert.equal(desktop.status, 1);
    assert.deepEqual(await ending(page), desktop);
    await page.click("#again");
    assert.deepEqual(await ending(page), desktop);
  });

  test("takes options from its address", async () => {
    const address = build("(rng r0) (argv r1 0) (print r0 (str @r1)) (halt 7)");
    const desktop = crsn("--seed=5", "program.csn", "a b");
    assert.deepEqual(await ending(await open(`${address}#seed=5&arg=a+b`)), desktop);
    const refused = await ending(await open(`${address}#engine=steam`));
    assert.equal(refused.status, 2);
    assert.match(refused.errors, /`engine=steam` in the address/);
  });

  test("says so if it is damaged or cut short", async () => {
    const whole = readFileSync(fileURLToPath(build("")), "utf8");
    const cases = [
      [whole.slice(0, -5000), /the machine in this page is damaged/],
      [whole.slice(0, whole.lastIndexOf("<script")), /cut short/],
    ] as const;
    for (const [text, message] of cases) {
      const { errors, status } = await ending(await open(`file://${write("bad.html", text)}`));
      assert.match(errors, message);
      assert.equal(status, 2);
    }
  });

  test("can have a machine that is given to it", async () => {
    const standard = join(REPOSITORY, "launcher/web/machine.wasm.xz");
    const machine = execFileSync("xz", ["-dc", standard], { maxBuffer: 1 << 26 });
    machine.write("our", machine.indexOf("the engines are"));
    const option = `--machine=${write("own.wasm", machine)}`;
    const address = pageFrom("build", write("own.csn", ""), option);
    assert.match((await ending(await open(`${address}#engine=steam`))).errors, /our engines are/);
  });

  test("has no files, processes or environment", async () => {
    const source = `(open r0 "a" FILE_READ (inval? (print 1))) (exec r0 "a" (inval? (print 2)))
      (getenv r0 "HOME" (inval? (print 3)))`;
    assert.equal((await ending(await open(build(source)))).output, "1\n2\n3\n");
  });

  test("shows its input box only while the program waits for a line", async () => {
    const page = await open(build('(print "ready") (lds @cout @cin)'));
    await page.locator("#input:focus").waitFor();
    await page.keyboard.type("crème\n");
    await sees(page, "#output", "crème\n");
    await page.keyboard.press("Control+d");
    assert.equal((await ending(page)).output, "ready\ncrème\n");
    assert.equal(await page.isVisible("#input"), false);
  });
});

describe("limits", () => {
  test("an endless loop and endless output leave the page responsive", async () => {
    for (const body of ["", '(print "line " r0) (add r0 1)', '(fmt @cout "no line end")']) {
      const page = await open(build(`(log warn "ready") (loop ${body})`));
      await sees(page, "#errors", "ready");
      if (body) await page.locator("#output.cut").waitFor();
      const length = await page.evaluate(async () => {
        for (let frame = 0; frame < 10; frame++) await new Promise(requestAnimationFrame);
        return document.querySelector("#output")?.textContent?.length ?? 0;
      });
      assert.ok(length <= 1 << 20);
      await page.close();
    }
  });

  test("output is kept up to 2^20 characters", async () => {
    for (const lines of [1 << 16, (1 << 16) + 1]) {
      const source = `(loop (print "fifteen letters") (add r0 1) (cmp r0 ${lines} (eq? (break))))`;
      const page = await open(build(source));
      const isWhole = (await ending(page)).output === "fifteen letters\n".repeat(lines);
      assert.equal(isWhole, lines === 1 << 16);
      assert.equal(await page.locator("#output.cut").count(), isWhole ? 0 : 1);
    }
  });

  test("endless allocation is a fault", async () => {
    const source = "(mkbf r1) (loop (mkbf r0 1_000_000) (ld @r1 r0))";
    assert.match((await ending(await open(build(source)))).errors, /--max-memory/);
  });

  test("recursion goes to the default depth, and no further", async () => {
    const address = build(`(proc down n (tst n (z? (ret 0))) (sub n 1) (call down n)
      (add res0 1) (ret res0)) (call down 999_999) (print res0) (call down 1_000_000)`);
    for (const engine of ["interp", "auto", "jit"]) {
      const { output, errors } = await ending(await open(`${address}#engine=${engine}`));
      assert.equal(output, "999999\n");
      assert.match(errors, /--max-depth/);
    }
  });
});

describe("storage", () => {
  const counter = '(recall r0 "runs") (add r0 1) (store "runs" r0) (store "name" "é") (print r0)';

  test("goes by the program's id, or else its name or its folder's", async () => {
    const page = await newPage();
    const runs = [
      [counter, "a.csn", 1],
      [counter, "other/a.csn", 2],
      [counter, "b/main.csn", 1],
      [counter, "c/main.csn", 1],
      [counter, "b/main.csn", 2],
      [`(program-id "a") ${counter}`, "a.csn", 1],
      [`(program-id "a") ${counter}`, "d.csn", 2],
    ] as const;
    for (const [source, name, count] of runs) {
      await page.goto(build(source, name));
      assert.deepEqual(await ending(page), { output: `${count}\n`, errors: "", status: 0 });
    }
  });

  test("lasts for the visit in a sandboxed frame, after one notice", async () => {
    const frame = `<iframe sandbox="allow-scripts" src="${build(counter)}"></iframe>`;
    const page = await open(pathToFileURL(write("outer.html", frame)).href);
    const inner = page.frames()[1];
    assert.ok(inner);
    assert.match((await ending(inner)).errors, /^notice: [^\n]*this visit\n$/);
    await inner.click("#again");
    assert.deepEqual(await ending(inner), { output: "2\n", errors: "", status: 0 });
  });
});

describe("the screen", () => {
  test("has the program's size and pixels, and fits the window", async () => {
    const page = await open(`${everyFrame("(sc-wr 1 0 #ff8000)")}#frames=3`);
    await ending(page);
    const seen = await page.locator("#screen").evaluate((canvas: HTMLCanvasElement) => ({
      size: [canvas.width, canvas.height, canvas.clientWidth, canvas.clientHeight],
      pixels: [...(canvas.getContext("2d")?.getImageData(0, 0, 2, 1).data ?? [])],
    }));
    assert.deepEqual(seen.pixels, [0, 0, 0, 255, 255, 128, 0, 255]);
    const [width, height, shownWidth = 0, shownHeight = 0] = seen.size;
    assert.deepEqual([width, height], [64, 32]);
    assert.ok(shownWidth > 1100 && shownWidth <= 1280);
    assert.ok(Math.abs(shownWidth - 2 * shownHeight) <= 2);
  });

  test("gets the desktop's numbers for keys, and leaves the browser its shortcuts", async () => {
    const page = await open(
      everyFrame(
        "(ld r0 0) (loop (sc-hit _ r0 (nz? (print r0))) (add r0 1) (cmp r0 128 (eq? (break))))",
      ),
    );
    await ready(page);
    const names = "Q 7 Left Space Enter Escape Apos Slash F2 ShiftL KP3 KPPlus CtrlR PageUp";
    const presses = `q 7 ArrowLeft Space Enter Escape Quote Slash F2 ShiftLeft Numpad3 NumpadAdd
      ControlRight PageUp`.split(/\s+/);
    const prints = names.split(" ").map((name) => `(print KEY_${name})`);
    const numbers = crsn(write("keys.csn", prints.join(""))).output.split(/(?<=\n)/);
    let expected = "ready\n";
    for (const [index, key] of presses.entries()) {
      await page.keyboard.press(key);
      expected += numbers[index];
      await sees(page, "#output", expected);
    }
    const isLeftAlone = (init: KeyboardEventInit) =>
      document.body.dispatchEvent(new KeyboardEvent("keydown", { ...init, cancelable: true }));
    assert.equal(await page.evaluate(isLeftAlone, { key: "ArrowDown", code: "ArrowDown" }), false);
    assert.equal(await page.evaluate(isLeftAlone, { key: "r", code: "KeyR", ctrlKey: true }), true);
    assert.equal(await page.evaluate(isLeftAlone, { key: "F5", code: "F5" }), true);
  });

  test("names a key by its letter, and the pad by its place", async () => {
    const page = await open(
      everyFrame('(sc-hit _ KEY_Z (nz? (print "Z"))) (sc-pad-hit _ PAD_UP (nz? (print "up")))'),
    );
    await ready(page);
    await page.dispatchEvent("body", "keydown", { key: "z", code: "KeyW" });
    await sees(page, "#output", "Z\nup\n");
  });

  test("takes typed text", async () => {
    const page = await ready(await open(everyFrame("(sc-char r0 (pos? (print r0)))")));
    await page.click("#screen");
    await page.keyboard.type("aB é\n");
    await page.keyboard.press("Backspace");
    await sees(page, "#output", "ready\n97\n66\n32\n233\n10\n8\n");
  });

  test("takes the mouse, its wheel and a touch", async () => {
    const address = everyFrame(`(sc-mbtn _ MBTN_LEFT (nz? (sc-mouse r0 r1) (print r0 "," r1)))
      (sc-wheel r0 (nz? (print "wheel " (int r0))))`);
    const page = await ready(await open(address, { hasTouch: true }));
    const box = await page.locator("#screen").boundingBox();
    assert.ok(box);
    const at = (x: number, y: number) =>
      [box.x + ((x + 0.5) * box.width) / 64, box.y + ((y + 0.5) * box.height) / 32] as const;
    await page.mouse.click(...at(63, 31));
    await sees(page, "#output", "63,31\n");
    // The output has taken some of the screen's room.
    Object.assign(box, await page.locator("#screen").boundingBox());
    await page.mouse.move(...at(32, 8));
    await page.mouse.wheel(0, -200);
    await sees(page, "#output", "wheel 2\n");
    Object.assign(box, await page.locator("#screen").boundingBox());
    await page.touchscreen.tap(...at(5, 9));
    await sees(page, "#output", "5,9\n");
    assert.equal(await page.isVisible("#pad"), false);
  });

  test("has a pad, from a touch screen or a gamepad", async () => {
    const address = everyFrame(`(sc-pad-hit _ PAD_A (nz? (print "A")))
      (sc-pad-hit _ PAD_LEFT (nz? (print "left")))`);
    const phone = await ready(await open(address, { hasTouch: true }));
    await phone.tap("[data-control=PAD_A]");
    await sees(phone, "#output", "A\n");

    const desk = await ready(await open(address));
    assert.equal(await desk.isVisible("#pad"), false);
    await desk.evaluate(() => {
      const gamepad = { buttons: [{ pressed: true }], axes: [-1, 0] };
      Object.assign(navigator, { getGamepads: () => [null, gamepad] });
    });
    await sees(desk, "#output", "A\nleft\n");
  });

  test("pauses while the page is hidden", async () => {
    const page = await ready(await open(everyFrame('(print "frame")')));
    const setHidden = (value: boolean) => {
      Object.defineProperty(document, "hidden", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    };
    await page.evaluate(setHidden, true);
    // The frames that were on their way still come. A program that ran on would never stand still.
    let output: string | null = null;
    for (let tries = 0; output !== (await page.textContent("#output")); tries++) {
      assert.ok(tries < 20);
      output = await page.textContent("#output");
      await page.waitForTimeout(500);
    }
    await page.evaluate(setHidden, false);
    await sees(page, "#output", `${output}frame\n`);
  });
});

test("sound starts with the first key", async () => {
  const page = await newPage();
  await page.addInitScript(() => {
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (when) {
      const isLoud = this.buffer?.getChannelData(0).some((sample) => Math.abs(sample) > 0.01);
      if (isLoud) document.body.dataset.heard = "";
      start.call(this, when);
    };
  });
  await page.goto(everyFrame("(snd-tone 0 440 100)"));
  await ready(page);
  assert.equal(await page.locator("[data-heard]").count(), 0);
  await page.keyboard.press("Space");
  await page.locator("[data-heard]").waitFor();
});
