// Runs a program on a WebAssembly build of the machine in Node, with no browser:
//
//   npx tsx tools/run.ts MACHINE.wasm FILE.csn [engine=interp] [headless] [arg=…] …
//
// The options are those of a page's address. The program's folder is all that it can include from.

import { readdirSync, readFileSync, readSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Bytes, dispatch, type Handlers, type Order } from "../src/messages.ts";
import { Module } from "../src/worker/module.ts";

const [machine, file, ...words] = process.argv.slice(2);
if (!machine || !file) throw new Error("usage: run.ts MACHINE.wasm FILE.csn [OPTION[=VALUE]]…");

const module = new Module(new WebAssembly.Module(readFileSync(machine)), () => performance.now());
let rest: number | null = 0;
let isAsking = false;

const handlers: Handlers = {
  output: (_, bytes) => process.stdout.write(bytes),
  errors: (_, bytes) => process.stderr.write(bytes),
  asking: (asks) => {
    isAsking = asks;
  },
  rest: (milliseconds) => {
    rest = milliseconds;
  },
  ended: ({ status }) => {
    process.exitCode = status;
  },
  crashed: (why) => {
    throw new Error(why);
  },
};

function send(order: Order, bytes?: Bytes): void {
  for (const report of module.deliver(order, bytes)) dispatch(report, handlers);
}

const folder = dirname(file);
for (const entry of readdirSync(folder, { recursive: true, withFileTypes: true })) {
  const path = join(entry.parentPath, entry.name);
  if (entry.isFile()) send({ file: { path: `/${relative(folder, path)}` } }, readFileSync(path));
}
const options = words.flatMap((word) => [...new URLSearchParams(word)]);
const main = `/${basename(file)}`;
send({ start: { main, options, entropy: Date.now(), isConfined: false, watch: "never" } });
send({ run: { go: { hertz: null } } });
while (process.exitCode === undefined) {
  if (isAsking) {
    const bytes = new Uint8Array(1 << 16);
    const length = readSync(0, bytes);
    send({ run: length > 0 ? "input" : "endInput" }, bytes.subarray(0, length));
  } else if (rest) {
    await sleep(rest);
  }
  send({ run: "slice" });
}
