// A `<pre>` that shows a stream as text, and stays quick however much comes.

import { make } from "../dom.ts";
import type { Bytes } from "../messages.ts";

/** Beyond so many characters the oldest are dropped. */
const MOST_KEPT = 1 << 20;
/** Text beyond this is put in blocks, which the browser lays out only when they are in sight. */
const MOST_LOOSE = 1 << 15;
const BLOCK = 1 << 12;
/** After each this many characters, the page gets a millisecond to itself. */
const CHARACTERS_PER_REST = 1 << 13;
const MOST_ECHOES = 1000;

export class Log {
  readonly #element: HTMLPreElement;
  #decoder = newDecoder();
  #waiting = "";
  #timer: ReturnType<typeof setTimeout> | undefined;
  #restsUntil = 0;
  /** The newest text, which is in no block yet. */
  #loose = new Text();
  #length = 0;

  constructor(element: HTMLPreElement) {
    this.#element = element;
  }

  clear(): void {
    this.#decoder = newDecoder();
    this.#waiting = "";
    this.#loose = new Text();
    this.#length = 0;
    this.#element.replaceChildren();
    this.#element.classList.remove("cut");
  }

  write(bytes: Bytes): void {
    this.#waiting += this.#decoder.decode(bytes, { stream: true });
    if (this.#waiting.length > 4 * MOST_KEPT) this.#waiting = this.#waiting.slice(-MOST_KEPT - 1);
    const delay = Math.max(this.#restsUntil - performance.now(), 0);
    this.#timer ??= setTimeout(() => this.flush(), delay);
  }

  writeLine(line: string): void {
    this.#waiting += `${line}\n`;
    this.flush();
  }

  /** Shows a typed line as a terminal would. A style draws it, so it is no part of the output. */
  echo(line: string): void {
    this.flush();
    const echo = make("span", "echo");
    echo.dataset.line = `${line}\n`;
    this.#element.append(echo);
    this.#loose = new Text();
    const echoes = this.#element.getElementsByClassName("echo");
    if (echoes.length > MOST_ECHOES) echoes[0]?.remove();
    this.#element.scrollTop = this.#element.scrollHeight;
  }

  /** Also shows a last character that is incomplete. */
  end(): void {
    this.#waiting += this.#decoder.decode();
    this.flush();
  }

  flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (!this.#waiting) return;
    const element = this.#element;
    const follows = element.scrollTop + element.clientHeight >= element.scrollHeight - 40;
    const text = this.#waiting.slice(-MOST_KEPT - 1);
    this.#waiting = "";
    this.#length += text.length;
    if (!this.#loose.parentNode) element.append(this.#loose);
    this.#loose.appendData(text);
    if (this.#loose.length > MOST_LOOSE) this.#makeBlocks();
    while (this.#length > MOST_KEPT && element.firstChild) {
      this.#length -= element.firstChild.textContent?.length ?? 0;
      element.firstChild.remove();
      element.classList.add("cut");
    }
    if (follows) element.scrollTop = element.scrollHeight;
    this.#restsUntil = performance.now() + 16 + text.length / CHARACTERS_PER_REST;
  }

  #makeBlocks(): void {
    let text = this.#loose.data;
    while (text.length > BLOCK) {
      const isInPair = (text.codePointAt(BLOCK - 1) ?? 0) > 0xffff;
      const end = text.lastIndexOf("\n", BLOCK - 1) + 1 || BLOCK + Number(isInPair);
      this.#loose.before(make("span", "block", text.slice(0, end)));
      text = text.slice(end);
    }
    this.#loose.data = text;
  }
}

function newDecoder(): TextDecoder {
  return new TextDecoder("utf-8", { ignoreBOM: true });
}
