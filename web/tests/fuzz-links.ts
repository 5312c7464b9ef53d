// fuzz-links.ts SECONDS [SEED]: damages playground links at each of their layers. Each must then be
// refused with a message for the visitor, or give a program that can be shared again.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { fragmentOf, MOST_BYTES, readFragment } from "../src/playground/link.ts";

const START = "#program=";
const REFUSAL = /^(This link is damaged|The program in this link is too large)/;
const PIECES = [
  ...'{}[]",:\\/.%=+-_# \n\0',
  ...["null", "1e999", "\\u0000", "\\ud800", "/..", "//", ".csn", "\ufeff", "🥐"],
  ...['"path":', '"text":', '"__proto__":', '{"length":1}', '["/a.csn"]'],
].map((piece) => Buffer.from(piece));

const seconds = Number(process.argv[2]);
let state = Number(process.argv[3] ?? 1);

function below(bound: number): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * bound);
}

function pick<T>(items: T[]): T {
  return items[below(items.length)] as T;
}

function mutate(bytes: Buffer): Buffer {
  const start = below(bytes.length + 1);
  const end = start + below(pick([1, 2, 8, bytes.length]));
  const part = bytes.subarray(start, end);
  const middle = pick([
    () => Buffer.of(),
    () => Buffer.of(below(256)),
    () => pick(PIECES),
    () => Buffer.concat([part, part]),
    () => Buffer.alloc(below(200) ? below(300) : below(2 * MOST_BYTES), pick(PIECES)),
  ])();
  const mutated = Buffer.concat([bytes.subarray(0, start), middle, bytes.subarray(end)]);
  return below(2) ? mutated : mutate(mutated);
}

const linkOf = (gzipped: Buffer): string => START + gzipped.toString("base64url");
const jsonOf = (link: string): Buffer =>
  gunzipSync(Buffer.from(link.slice(START.length), "base64url"));

function damaged(json: Buffer): string {
  return pick([
    () => mutate(Buffer.from(linkOf(gzipSync(json)))).toString(),
    () => linkOf(mutate(gzipSync(json))),
    () => linkOf(gzipSync(mutate(json))),
  ])();
}

const seeds = [
  readFileSync(join(import.meta.dirname, "version-1.link"), "utf8").trim(),
  await fragmentOf({ path: "/screen/life.csn", text: '(print "é\\n") ; 🥐\r\n\t(halt)' }),
].map(jsonOf);

let tried = 0;
let opened = 0;
for (const end = Date.now() + seconds * 1000; Date.now() < end; tried++) {
  const link = damaged(pick(seeds));
  try {
    const shared = await readFragment(link).catch((error: Error) => {
      assert.match(error.message, REFUSAL);
    });
    if (!shared) continue;
    opened++;
    assert.equal(new URL(shared.path, "file:").pathname, shared.path);
    assert.ok(shared.text.length <= MOST_BYTES);
    // Written again, a bad byte becomes three, so a text near the limit may no longer fit.
    if (shared.text.length < MOST_BYTES / 6) {
      assert.deepEqual(await readFragment(await fragmentOf(shared)), shared);
    }
  } catch (error) {
    console.error(link);
    throw error;
  }
}
assert.ok(opened > 0 && opened < tried, "some links must open, and some be refused");
console.log(`Of ${tried} damaged links, ${opened} opened and the rest were refused.`);
