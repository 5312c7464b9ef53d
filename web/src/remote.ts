// A module in a worker of its own, as the page sees it.

import {
  type Bytes,
  dispatch,
  type Handlers,
  NO_BYTES,
  type Parcel,
  type Report,
  type ToModule,
  type ToWorker,
} from "./messages.ts";

/** The code of `worker/main.ts`, which the bundler puts here. */
declare const WORKER_CODE: string;

const workerAddress = URL.createObjectURL(new Blob([WORKER_CODE], { type: "text/javascript" }));

export class Remote {
  readonly #worker = new Worker(workerAddress);

  constructor(code: WebAssembly.Module, handlers: Handlers) {
    this.#worker.onmessage = ({ data }: MessageEvent<Parcel<Report>[]>) => {
      for (const report of data) if (this.#worker.onmessage) dispatch(report, handlers);
      this.#post("taken");
    };
    this.#worker.onerror = (event) => {
      handlers.crashed?.(event.message ?? "the browser refuses to start a worker", NO_BYTES);
    };
    this.#post({ load: code });
  }

  send(message: ToModule, bytes: Bytes = NO_BYTES): void {
    this.#post({ deliver: [message, bytes] });
  }

  sendFiles(files: Iterable<[string, Bytes]>): void {
    for (const [path, bytes] of files) this.send({ file: { path } }, bytes);
  }

  setPaused(isPaused: boolean): void {
    this.#post({ isPaused });
  }

  /** Ends it at once, whatever it is doing. No report comes after this. */
  close(): void {
    this.#worker.onmessage = null;
    this.#worker.terminate();
  }

  #post(message: ToWorker): void {
    this.#worker.postMessage(message);
  }
}
