// The page's engines: against the conformance cases, and against the desktop on random programs.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { filesIn } from "../tools/examples.ts";
import { BUILT, closeBrowser, closePages, crsn, REPOSITORY, runAll, scratch } from "./harness.ts";

afterEach(closePages);
after(closeBrowser);

const ENGINES = ["engine=interp", "engine=jit", "engine=auto&compile-after=3"];
const RANDOM_PROGRAMS = process.env.CRSN_PROGRAMS ?? "100";

/** What a case's comments expect, as `conformance/README.md` describes them. */
function expectationOf(file: Buffer) {
  const encoding = { 254: "utf-16be", 255: "utf-16le" }[file[0] ?? 0] ?? "utf-8";
  const expected = { input: [] as number[], output: "", errors: [] as string[], status: 0 };
  for (const line of new TextDecoder(encoding).decode(file).split(/\r\n|\r|\n/)) {
    const [, key, value = ""] = /^;;\s*([\w-]+): ?(.*)/s.exec(line) ?? [];
    if (key === "out") expected.output += `${value}\n`;
    if (key === "in") expected.input.push(...Buffer.from(`${value}\n`));
    if (key === "in-hex") expected.input.push(...Buffer.from(value.replaceAll(" ", ""), "hex"));
    if (key === "err") expected.errors.push(value);
    if (key === "status") expected.status = Number(value);
  }
  return expected;
}

for (const engine of ENGINES) {
  test(`the conformance cases pass with ${engine}`, async () => {
    const files = filesIn(join(REPOSITORY, "conformance"));
    const needsSystem = (file: Buffer) =>
      /\((open|exec|getenv|selfpath) |cannot open/.test(file.toString());
    const cases = files
      .filter(([path, file]) => path.endsWith(".csn") && !needsSystem(file))
      .map(([main, file]) => ({ main, ...expectationOf(file) }));
    assert.ok(cases.length > 250);
    const jobs = cases.map(({ main, input }) => ({
      main,
      input: Uint8Array.from(input),
      options: `headless&${engine}`,
    }));
    const results = await runAll(files, jobs);
    const failures = cases.flatMap((expected, index) => {
      const ran = results[index];
      const passes =
        ran?.output === expected.output &&
        ran.status === expected.status &&
        expected.errors.every((text) => ran.errors.includes(text));
      return passes ? [] : [{ expected, ran }];
    });
    assert.deepEqual(failures, []);
  });
}

test("random programs do what they do on the desktop", async () => {
  execFileSync(join(BUILT, "examples/random_programs"), [RANDOM_PROGRAMS, scratch]);
  const files = filesIn(scratch).filter(([path]) => path.startsWith("/random-"));
  assert.equal(files.length, Number(RANDOM_PROGRAMS));
  const limits = ["headless", "max-steps=50000", "max-depth=200", "max-memory=100000000"];
  const flags = [...limits, "engine=interp"].map((option) => `--${option}`);
  const expected = files.map(([path]) => crsn(...flags, path.slice(1)));
  assert.ok(expected.every(({ status }) => status !== 2));
  for (const engine of ENGINES) {
    const options = [...limits, engine].join("&");
    const results = await runAll(
      files,
      files.map(([main]) => ({ main, options, input: new Uint8Array() })),
    );
    for (const [index, { milliseconds: _, ...result }] of results.entries()) {
      const where = `${files[index]?.[0]} with ${engine}`;
      assert.deepEqual({ where, ...result }, { where, ...expected[index] });
    }
  }
});
