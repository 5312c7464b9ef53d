// Runs in the browser: many programs on one machine, which is far quicker than a page for each.

import { fromBase64, moduleBlock } from "../src/blocks.ts";
import type { Bytes } from "../src/messages.ts";
import { Remote } from "../src/remote.ts";

export interface Job {
  main: string;
  options: string;
  /** In base 64, as the files are. */
  input: string;
}

export interface Result {
  output: string;
  errors: string;
  status: number;
  /** From the start of its assembly. */
  milliseconds: number;
}

async function runBatch(files: [string, string][], jobs: Job[]): Promise<Result[]> {
  let output: Bytes[] = [];
  let errors: Bytes[] = [];
  let end = (_: number) => {};
  let crash = (_: Error) => {};
  const machine = new Remote(await moduleBlock("machine"), {
    output: (_, bytes) => output.push(bytes),
    errors: (_, bytes) => errors.push(bytes),
    ended: ({ status }) => end(status),
    crashed: (why) => crash(new Error(why)),
  });
  machine.sendFiles(files.map(([path, bytes]) => [path, fromBase64(bytes)]));
  const textOf = async (parts: Bytes[]) =>
    new TextDecoder("utf-8", { ignoreBOM: true }).decode(await new Blob(parts).arrayBuffer());

  const results: Result[] = [];
  for (const { main, input, ...job } of jobs) {
    [output, errors] = [[], []];
    const options = [...new URLSearchParams(job.options)];
    const bytes = fromBase64(input);
    const start = performance.now();
    machine.send({ start: { main, options, entropy: 0, isConfined: false, watch: "never" } });
    machine.send({ run: "input" }, bytes);
    machine.send({ run: "endInput" });
    machine.send({ run: { go: { hertz: null } } });
    const status = await new Promise<number>((resolve, reject) => {
      end = resolve;
      crash = (error) => reject(new Error(`${main}: ${error.message}`));
    });
    const milliseconds = performance.now() - start;
    results.push({
      output: await textOf(output),
      errors: await textOf(errors),
      status,
      milliseconds,
    });
  }
  machine.close();
  return results;
}

export interface WithBatch {
  runBatch: typeof runBatch;
}

Object.assign(globalThis, { runBatch });
