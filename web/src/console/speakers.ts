// Plays the samples that the machine mixes, back to back.

import type { Bytes } from "../messages.ts";

/** In seconds: how far ahead the sound is queued, which is how late a chunk may come. */
const LEAD = 0.06;
/** The sound card's clock drifts from the machine's. A chunk that is this far ahead is left out. */
const MOST_LEAD = 0.25;

export class Speakers {
  #context: AudioContext | undefined;
  #rate: number | null = null;
  #hasBeenTouched = false;
  /** Where the queued sound ends, in frames of the context. */
  #end = 0;

  constructor() {
    // A browser makes no sound before one of these.
    for (const kind of ["keydown", "pointerdown", "pointerup"]) {
      const wake = () => {
        this.#hasBeenTouched = true;
        this.#wake();
      };
      window.addEventListener(kind, wake, { capture: true });
    }
  }

  /** `null` for a program that makes no sound. */
  prepare(rate: number | null): void {
    this.#rate = rate;
    if (this.#hasBeenTouched) this.#wake();
  }

  /** Takes pairs of 16-bit samples. */
  play(bytes: Bytes): void {
    const context = this.#context;
    if (context?.state !== "running") return;
    const { sampleRate, currentTime } = context;
    const lead = this.#end / sampleRate - currentTime;
    if (lead > MOST_LEAD) return;
    if (lead < 0.005) this.#end = Math.ceil((currentTime + LEAD) * sampleRate);

    const samples = new Int16Array(bytes.buffer);
    const buffer = context.createBuffer(2, samples.length / 2, sampleRate);
    for (const side of [0, 1]) {
      const channel = buffer.getChannelData(side);
      for (let at = 0; at < channel.length; at++)
        channel[at] = (samples[2 * at + side] ?? 0) / 32768;
    }
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(context.destination);
    source.start(this.#end / sampleRate);
    this.#end += buffer.length;
  }

  #wake(): void {
    if (this.#rate === null) return;
    this.#context ??= new AudioContext({ sampleRate: this.#rate });
    if (this.#context.state !== "running") void this.#context.resume();
  }
}
