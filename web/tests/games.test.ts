// Recorded games, which must give the desktop's text, pixels and samples.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { nameOf } from "../src/playground/library.ts";
import { demos } from "../tools/examples.ts";
import {
  closeBrowser,
  closePages,
  crsn,
  download,
  ending,
  open,
  pageFrom,
  REPOSITORY,
  scratch,
  write,
} from "./harness.ts";

afterEach(closePages);
after(closeBrowser);

const REPLAYS = join(REPOSITORY, "launcher/tests/suite/screen/replays");

async function compare(program: string, replay: string, frames: number): Promise<Buffer> {
  const [png, wav] = [join(scratch, "desktop.png"), join(scratch, "desktop.wav")];
  const desktop = crsn(
    ...["--headless", `--frames=${frames}`, `--replay=${replay}`],
    ...[`--screenshot=${png}`, `--record-audio=${wav}`, program],
  );
  assert.equal(desktop.status, 0, desktop.errors);

  const options = new URLSearchParams({
    frames: `${frames}`,
    replay: readFileSync(replay, "utf8"),
  });
  const page = await open(`${pageFrom("build", program)}#headless&record-audio&${options}`);
  assert.deepEqual(await ending(page), desktop);
  const differingBytes = await page.evaluate(
    async (base64) => {
      const picture = new Image();
      picture.src = `data:image/png;base64,${base64}`;
      await picture.decode();
      const [expected = [], actual = []] = [picture, document.querySelector("canvas")].map((it) => {
        const context = it && new OffscreenCanvas(it.width, it.height).getContext("2d");
        if (it) context?.drawImage(it, 0, 0);
        return it ? context?.getImageData(0, 0, it.width, it.height).data : undefined;
      });
      if (expected.length !== actual.length || expected.length === 0) return -1;
      return [...expected].filter((byte, at) => byte !== actual[at]).length;
    },
    readFileSync(png, "base64"),
  );
  assert.equal(differingBytes, 0);

  const sound = readFileSync(await download(page, () => page.click("#recording")));
  assert.ok(sound.equals(readFileSync(wav)), "the samples differ");
  return sound;
}

for (const path of demos()) {
  test(`${path} plays as on the desktop`, async () => {
    const recorded = join(REPLAYS, `${nameOf(path)}.replay`);
    const replay = existsSync(recorded) ? recorded : write("idle.replay", "crsn-replay 1\n");
    await compare(join(REPOSITORY, "examples", path), replay, 40);
  });
}

test("the platform game is won as on the desktop", async () => {
  const folder = join(REPOSITORY, "examples/rooftops");
  const sound = await compare(join(folder, "main.csn"), join(folder, "win.replay"), 10_000);
  assert.ok(sound.length > 60 * 44_100 * 4, "it has played for a minute");
});

test("tones have the desktop's samples", async () => {
  const source = `(sc-init 8 8) (snd-tone 0 440 200)
    (loop (sc-key _ KEY_Space (nz? (snd-tone 1 660 50))) (sc-blit))`;
  const replay = write("tones.replay", "crsn-replay 1\n5 tap Space\n");
  const sound = await compare(write("tones.csn", source), replay, 30);
  assert.ok(new Set(sound.subarray(44)).size > 100, "it is not silence");
});
