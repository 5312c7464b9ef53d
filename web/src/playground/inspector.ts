// The machine's place, flags, registers and buffers. What has just changed is marked.

import { byId, make } from "../dom.ts";
import type { View } from "../messages.ts";

export class Inspector {
  readonly #element = byId("inspector", HTMLElement);
  #values = new Map<string, string>();

  clear(): void {
    this.#element.hidden = true;
    this.#values.clear();
  }

  show({ line, calls, cycles, flags, registers, objects }: View): void {
    const before = this.#values;
    const isFirst = this.#element.hidden;
    this.#values = new Map();
    const changeOf = (key: string, value: string, initial?: string) => {
      this.#values.set(key, value);
      return !isFirst && (before.get(key) ?? initial) !== value ? "changed" : "";
    };
    this.#element.hidden = false;

    const place = [
      line === null ? "" : `line ${line}`,
      calls.length > 0 ? `in ${calls.join(" ← ")}` : "",
      cycles === null ? "at full speed only globals are shown" : `cycle ${cycles.toLocaleString()}`,
    ];
    fill("place", [place.filter((part) => part).join(" · ")]);
    fill(
      "flags",
      flags.map(([name, isSet]) => {
        const flag = make("span", isSet ? "set" : "", name);
        flag.title = isSet ? "set" : "clear";
        return flag;
      }),
    );
    fill(
      "registers",
      registers.map(({ name, aliases, value }) => {
        const names =
          aliases.length > 0
            ? [`${aliases.join(", ")} `, make("small", "", name.replace(/#.*/, ""))]
            : [name];
        const change = changeOf(name, value, "0");
        return make("div", change, make("dt", "", ...names), " ", make("dd", "", value));
      }),
    );
    fill(
      "buffers",
      objects.flatMap(({ name, summary, items, more }) => {
        const cells = items.map((item, at) => make("span", changeOf(`${name} ${at}`, item), item));
        const rest = more > 0 ? [make("small", "", `and ${more} more`)] : [];
        const spaced = [...cells, ...rest].flatMap((cell) => [cell, " "]);
        return [
          make("div", "", `${name} `, make("small", "", summary)),
          make("p", "items", ...spaced),
        ];
      }),
    );
  }
}

function fill(id: string, children: (Node | string)[]): void {
  byId(id, HTMLElement).replaceChildren(...children);
}
