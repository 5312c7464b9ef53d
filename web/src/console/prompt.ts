// Standard input: a box that is there while the program waits for a line.

import { byId } from "../dom.ts";

/** A program that asks again this soon keeps its box, so that a phone's keyboard stays up. */
const LINGER = 150;

export class Prompt {
  readonly #row = byId("prompt", HTMLElement);
  readonly #box = byId("input", HTMLInputElement);
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** What had the focus before the box took it. */
  #previous: Element | null = null;

  constructor(onLine: (line: string) => void, onEnd: () => void) {
    const submit = () => {
      onLine(this.#box.value);
      this.#box.value = "";
    };
    const end = () => {
      if (this.#box.value) submit();
      onEnd();
    };
    // Not a form, which a sandboxed frame may not submit.
    this.#box.onkeydown = (event) => {
      const isEnd = event.ctrlKey && event.key === "d";
      if (event.isComposing || !(isEnd || event.key === "Enter")) return;
      event.preventDefault();
      (isEnd ? end : submit)();
    };
    byId("end-input", HTMLButtonElement).onclick = end;
  }

  setAsking(isAsking: boolean): void {
    clearTimeout(this.#timer);
    if (!isAsking) {
      this.#timer = setTimeout(() => this.hide(), LINGER);
    } else if (this.#row.hidden) {
      this.#row.hidden = false;
      this.#previous = document.activeElement;
      this.#box.focus({ preventScroll: window.parent !== window });
    }
  }

  hide(): void {
    clearTimeout(this.#timer);
    const hadFocus = this.#row.contains(document.activeElement);
    this.#row.hidden = true;
    if (hadFocus && this.#previous instanceof HTMLElement) this.#previous.focus();
  }
}
