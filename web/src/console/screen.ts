// The canvas, with all the ways to act on it.

import { byId } from "../dom.ts";
import type { Action, Bytes, Needs, Reports } from "../messages.ts";
import { Keyboard } from "./keyboard.ts";
import { Pad } from "./pad.ts";
import { watchPointer } from "./pointer.ts";

export class Screen {
  readonly #stage = byId("stage", HTMLElement);
  readonly #canvas = byId("screen", HTMLCanvasElement);
  readonly #typist = byId("typist", HTMLTextAreaElement);
  readonly #fullScreen = byId("full-screen", HTMLButtonElement);
  readonly #pad: Pad;
  #needs: Needs | undefined;
  /** Whether a program takes input from it. */
  isLive = false;

  /** `keys` is the part of the page in which keys go to the program. */
  constructor(keys: HTMLElement, send: (action: Action) => void) {
    const act = (action: Action) => {
      if (this.isLive) send(action);
    };
    new Keyboard(keys, this.#typist, act, () => this.isLive);
    watchPointer(this.#canvas, act, () => this.isLive && !!this.#needs?.wheel);
    this.#pad = new Pad(act);
    this.#canvas.onclick = () => this.focus();
    this.#fullScreen.onclick = () => {
      void this.#stage.requestFullscreen();
      this.focus();
    };
  }

  /** Hides it, until a program with these needs opens it. */
  reset(needs?: Needs): void {
    this.end();
    this.#needs = needs;
    this.#stage.hidden = true;
    this.#fullScreen.hidden = true;
    this.#typist.hidden = !needs?.text;
  }

  /** Tells whether it was hidden until now. */
  open({ width, height, isLive }: Reports["screen"]): boolean {
    const wasHidden = this.#stage.hidden === true;
    this.#canvas.width = width;
    this.#canvas.height = height;
    this.#context()?.fillRect(0, 0, width, height);
    this.#stage.style.setProperty("--ratio", String(width / height));
    this.#stage.hidden = false;
    this.#fullScreen.hidden = !document.fullscreenEnabled;
    this.isLive = isLive;
    this.#pad.setWanted(isLive && !!this.#needs?.pad);
    return wasHidden;
  }

  show({ width, height }: Reports["frame"], pixels: Bytes): void {
    const image = new ImageData(new Uint8ClampedArray(pixels.buffer), width, height);
    this.#context()?.putImageData(image, 0, 0);
  }

  setTitle(title: string): void {
    this.#canvas.setAttribute("aria-label", title);
  }

  focus(): void {
    (this.#typist.hidden ? this.#canvas : this.#typist).focus({ preventScroll: true });
  }

  /** The picture stays. */
  end(): void {
    this.#pad.setWanted(false);
    this.isLive = false;
    if (document.fullscreenElement) void document.exitFullscreen();
  }

  #context(): CanvasRenderingContext2D | null {
    return this.#canvas.getContext("2d");
  }
}
