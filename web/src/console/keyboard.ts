// Keys and typed text. As on the desktop, a key is named by what is printed on it, and the pad goes
// by the keys' places.

import type { Action } from "../messages.ts";

/** The machine's names for a browser's codes, where they differ. */
const BY_CODE: Record<string, string> = {
  Quote: "Apos",
  Backquote: "Backtick",
  BracketLeft: "BracketL",
  BracketRight: "BracketR",
  ContextMenu: "Menu",
  NumpadDecimal: "KPDot",
  NumpadDivide: "KPSlash",
  NumpadMultiply: "KPAsterisk",
  NumpadSubtract: "KPMinus",
  NumpadAdd: "KPPlus",
  ShiftLeft: "ShiftL",
  ShiftRight: "ShiftR",
  ControlLeft: "CtrlL",
  ControlRight: "CtrlR",
  AltLeft: "AltL",
  AltRight: "AltR",
  MetaLeft: "WinL",
  MetaRight: "WinR",
};

const BY_MARK: Record<string, string> = {
  "'": "Apos",
  "`": "Backtick",
  "\\": "Backslash",
  ",": "Comma",
  "=": "Equal",
  "[": "BracketL",
  "-": "Minus",
  ".": "Period",
  "]": "BracketR",
  ";": "Semicolon",
  "/": "Slash",
};

const TYPED: Record<string, string> = { Enter: "\n", Backspace: "\b" };

function placeOf({ code }: KeyboardEvent): string {
  return BY_CODE[code] ?? code.replace(/^(Key|Digit|Arrow)/, "").replace("Numpad", "KP");
}

function nameOf(event: KeyboardEvent): string {
  if (/^[a-z]$/i.test(event.key)) return event.key;
  const goesByMark = !event.shiftKey && !/^(Digit|Numpad)/.test(event.code);
  return (goesByMark && BY_MARK[event.key]) || placeOf(event);
}

function isShortcut(event: KeyboardEvent): boolean {
  // AltGr, and a Mac's Option, type characters.
  if (event.getModifierState("AltGraph")) return false;
  const isOption = /Mac/.test(navigator.platform) && [...event.key].length === 1;
  return event.ctrlKey || event.metaKey || (event.altKey && !isOption);
}

/** Whether the key is meant for a control of the page. */
function isTaken({ target, key }: KeyboardEvent): boolean {
  if (target instanceof HTMLInputElement) return true;
  const isButton = target instanceof HTMLButtonElement || target instanceof HTMLAnchorElement;
  return isButton && (key === "Enter" || key === " ");
}

export class Keyboard {
  /** The name that each held key went down with, by its code. */
  readonly #held = new Map<string, string>();
  readonly #act: (action: Action) => void;

  /** `typist` is an unseen text box, for what takes more than one key, and a phone's keyboard. */
  constructor(
    source: HTMLElement,
    typist: HTMLTextAreaElement,
    act: (action: Action) => void,
    isLive: () => boolean,
  ) {
    this.#act = act;
    source.addEventListener("keydown", (event) => {
      if (isLive() && !isTaken(event) && !event.isComposing) this.#press(event);
    });
    window.addEventListener("keyup", (event) => {
      // A Mac tells of no release while Command is held.
      if (event.key === "Meta") this.#releaseAll();
      this.#release(event.code);
    });
    window.addEventListener("blur", () => this.#releaseAll());
    const takeText = () => {
      if (typist.value) act({ text: typist.value });
      typist.value = "";
    };
    typist.addEventListener("compositionend", takeText);
    typist.addEventListener("input", (event) => {
      if (!(event as InputEvent).isComposing) takeText();
    });
  }

  #press(event: KeyboardEvent): void {
    if (event.code && !this.#held.has(event.code)) {
      const control = `KEY_${nameOf(event)}`;
      this.#held.set(event.code, control);
      this.#act({ down: { control, place: `KEY_${placeOf(event)}` } });
    }
    // Tab still leads away, or a keyboard could never leave the screen.
    if (isShortcut(event) || /^(F\d+|Tab|Dead|Process|Unidentified)$/.test(event.key)) return;
    event.preventDefault();
    const text = [...event.key].length === 1 ? event.key : TYPED[event.key];
    if (text) this.#act({ text });
  }

  #release(code: string): void {
    const control = this.#held.get(code);
    this.#held.delete(code);
    if (control) this.#act({ up: control });
  }

  #releaseAll(): void {
    for (const code of [...this.#held.keys()]) this.#release(code);
  }
}
