// An instance of one of the WebAssembly modules. The other side is `crsn-web/src/page.rs`.

import { type Bytes, NO_BYTES, type Parcel, type Report, type ToModule } from "../messages.ts";

interface Exports {
  memory: WebAssembly.Memory;
  __indirect_function_table: WebAssembly.Table;
  inbox(length: number): number;
  receive(jsonLength: number): void;
}

export class Module {
  readonly #exports: Exports;
  #reports: Parcel<Report>[] = [];
  #hasCrashed = false;

  /** `now` gives milliseconds, and never goes back. */
  constructor(code: WebAssembly.Module, now: () => number) {
    const page = {
      now,
      date: Date.now,
      send: (json: number, jsonLength: number, bytes: number, length: number) => {
        const report = JSON.parse(new TextDecoder().decode(this.#view(json, jsonLength)));
        this.#reports.push([report, this.#view(bytes, length).slice()]);
      },
      link: (bytes: number, length: number) => this.#link(this.#view(bytes, length)),
    };
    this.#exports = new WebAssembly.Instance(code, { page }).exports as unknown as Exports;
  }

  /** Gives the module a message, and returns what it has said meanwhile. */
  deliver(message: ToModule, bytes: Bytes = NO_BYTES): Parcel<Report>[] {
    if (this.#hasCrashed) return [];
    const json = new TextEncoder().encode(JSON.stringify(message));
    try {
      const length = json.length + bytes.length;
      const inbox = this.#view(this.#exports.inbox(length), length);
      inbox.set(json);
      inbox.set(bytes, json.length);
      this.#exports.receive(json.length);
    } catch (error) {
      this.#hasCrashed = true;
      if (!this.#reports.some(([report]) => report.crashed)) {
        this.#reports.push([{ crashed: String(error) }, NO_BYTES]);
      }
    }
    return this.#reports.splice(0);
  }

  /** WebAssembly passes an address above 2 GiB as a negative number. */
  #view(address: number, length: number): Bytes {
    return new Uint8Array(this.#exports.memory.buffer, address >>> 0, length >>> 0);
  }

  /** Puts a compiled function of the program in the table, and gives its index there, or 0. */
  #link(code: Bytes): number {
    const { memory, __indirect_function_table: table } = this.#exports;
    try {
      const module = new WebAssembly.Module(code);
      const { enter } = new WebAssembly.Instance(module, { env: { memory, table } }).exports;
      return table.grow(1, enter);
    } catch (error) {
      console.error("The interpreter goes on, as the browser refuses compiled code:", error);
      return 0;
    }
  }
}
