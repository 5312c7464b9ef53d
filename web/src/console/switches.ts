// For devices that tell what is held, where the machine wants presses and releases.

import type { Action } from "../messages.ts";

export class Switches {
  #held = new Set<string>();
  readonly #act: (action: Action) => void;

  constructor(act: (action: Action) => void) {
    this.#act = act;
  }

  hold(controls: Iterable<string>): void {
    const before = this.#held;
    this.#held = new Set(controls);
    for (const control of before) if (!this.#held.has(control)) this.#act({ up: control });
    for (const control of this.#held) {
      if (!before.has(control)) this.#act({ down: { control, place: null } });
    }
  }
}
