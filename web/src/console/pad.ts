// The pad's buttons, from gamepads and from those that a touch screen shows.

import { byId } from "../dom.ts";
import type { Action } from "../messages.ts";
import { Switches } from "./switches.ts";

/** By their numbers in a browser's standard layout. */
const GAMEPAD_BUTTONS = new Map([
  [0, "PAD_A"],
  [1, "PAD_B"],
  [2, "PAD_B"],
  [3, "PAD_A"],
  [9, "PAD_START"],
  [12, "PAD_UP"],
  [13, "PAD_DOWN"],
  [14, "PAD_LEFT"],
  [15, "PAD_RIGHT"],
]);
/** How far a stick leans to count. */
const LEAN = 0.5;

function* heldOn({ buttons, axes: [x = 0, y = 0] }: Gamepad): Iterable<string> {
  for (const [number, control] of GAMEPAD_BUTTONS) if (buttons[number]?.pressed) yield control;
  if (Math.abs(x) > LEAN) yield x < 0 ? "PAD_LEFT" : "PAD_RIGHT";
  if (Math.abs(y) > LEAN) yield y < 0 ? "PAD_UP" : "PAD_DOWN";
}

function gamepads(): Gamepad[] {
  try {
    return navigator.getGamepads().filter((gamepad) => gamepad !== null);
  } catch {
    // A frame may be denied them.
    return [];
  }
}

export class Pad {
  readonly #element = byId("pad", HTMLElement);
  readonly #switches: Switches;
  /** The button under each finger. */
  readonly #touched = new Map<number, string | undefined>();
  #frame = 0;

  constructor(act: (action: Action) => void) {
    this.#switches = new Switches(act);
    // A finger may slide from one button to the next.
    const touch = (event: PointerEvent) => {
      const under = document.elementFromPoint(event.clientX, event.clientY);
      const control = event.buttons && under instanceof HTMLElement && under.dataset.control;
      if (control) this.#touched.set(event.pointerId, control);
      else this.#touched.delete(event.pointerId);
      event.preventDefault();
      this.#update();
    };
    for (const kind of ["down", "move", "up", "cancel"] as const) {
      this.#element.addEventListener(`pointer${kind}`, touch);
    }
    this.#element.oncontextmenu = (event) => event.preventDefault();
  }

  setWanted(isWanted: boolean): void {
    this.#element.hidden = !isWanted || navigator.maxTouchPoints === 0;
    cancelAnimationFrame(this.#frame);
    this.#touched.clear();
    this.#switches.hold([]);
    const poll = () => {
      this.#update();
      this.#frame = requestAnimationFrame(poll);
    };
    if (isWanted) poll();
  }

  #update(): void {
    const touched = [...this.#touched.values()].filter((control) => control !== undefined);
    for (const button of this.#element.querySelectorAll("button")) {
      button.classList.toggle("held", touched.includes(button.dataset.control ?? ""));
    }
    this.#switches.hold([...touched, ...gamepads().flatMap((gamepad) => [...heldOn(gamepad)])]);
  }
}
