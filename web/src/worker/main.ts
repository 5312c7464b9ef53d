// The worker. It runs a module away from the page, which so stays responsive whatever the program
// does, and it does the machine's waiting.

import type { Parcel, Report, ToModule, ToWorker } from "../messages.ts";
import { Module } from "./module.ts";

/** With so many batches that the page has not yet taken, the program waits for it. */
const MOST_BATCHES = 4;

let module: Module | undefined;
let batches = 0;
let isSliceDue = false;
let isSliceQueued = false;
let timer: ReturnType<typeof setTimeout> | undefined;
let pausedAt: number | undefined;
let timeLeftOut = performance.now();

// Slices start from a message, because a timer that a timer has set waits for at least 4 ms.
const queue = new MessageChannel();
queue.port1.onmessage = runSlice;

function requestSlice(): void {
  isSliceDue = true;
  if (isSliceQueued) return;
  isSliceQueued = true;
  queue.port2.postMessage(null);
}

function runSlice(): void {
  isSliceQueued = false;
  if (!module || pausedAt !== undefined || batches >= MOST_BATCHES) return;
  isSliceDue = false;
  clearTimeout(timer);
  const reports = module.deliver({ run: "slice" });
  const rest = reports.at(-1)?.[0].rest;
  if (rest === 0) requestSlice();
  else if (rest) timer = setTimeout(requestSlice, Math.min(Math.ceil(rest), 60_000));
  post(reports.filter(([report]) => report.rest === undefined));
}

function post(reports: Parcel<Report>[]): void {
  if (reports.length === 0) return;
  batches += 1;
  self.postMessage(reports, {
    transfer: reports.map(([, bytes]) => bytes.buffer).filter(isFilled),
  });
}

function isFilled(buffer: ArrayBuffer): boolean {
  return buffer.byteLength > 0;
}

function deliver([message, bytes]: Parcel<ToModule>): void {
  post(module?.deliver(message, bytes) ?? []);
  if ("run" in message) requestSlice();
}

function setPaused(isPaused: boolean): void {
  if (pausedAt !== undefined) timeLeftOut += performance.now() - pausedAt;
  pausedAt = isPaused ? performance.now() : undefined;
}

self.onmessage = ({ data }: MessageEvent<ToWorker>) => {
  if (data === "taken") {
    batches -= 1;
  } else if ("load" in data) {
    module = new Module(data.load, () => (pausedAt ?? performance.now()) - timeLeftOut);
  } else if ("deliver" in data) {
    deliver(data.deliver);
  } else {
    setPaused(data.isPaused);
  }
  if (isSliceDue) requestSlice();
};
