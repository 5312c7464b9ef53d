// The programs in the menu, and the visitor's changes to each, which are kept between visits.

import { fromBase64, type Settings } from "../blocks.ts";
import type { Bytes } from "../messages.ts";
import { Shelf } from "../storage.ts";
import type { Shared } from "./link.ts";

/** The page's `examples` block. */
export interface Examples {
  menu: { group: string; title: string; path: string }[];
  /** Paths, with their bytes in base 64. */
  files: [string, string][];
}

export interface Draft extends Shared, Pick<Settings, "confinedTo"> {}

/** The entry for the latest program that came in a link. Any other's is its path. */
export const FROM_LINK = "link";
const CHOSEN = "chosen";

export class Library {
  readonly menu: Examples["menu"];
  readonly files: Map<string, Bytes>;
  readonly #shelf = new Shelf("playground");

  constructor({ menu, files }: Examples) {
    this.menu = menu;
    this.files = new Map(files.map(([path, base64]) => [path, fromBase64(base64)]));
  }

  /** The entry of the previous visit. */
  get chosen(): string {
    const entry = this.#shelf.all().get(CHOSEN) ?? "";
    return this.draft(entry) ? entry : (this.menu[0]?.path ?? "");
  }

  set chosen(entry: string) {
    this.#shelf.set(CHOSEN, entry);
  }

  original(entry: string): string | undefined {
    const bytes = this.files.get(entry);
    return bytes && new TextDecoder().decode(bytes);
  }

  draft(entry: string): Draft | undefined {
    const kept = this.#shelf.all().get(entry);
    if (entry === FROM_LINK) return parseDraft(kept);
    // An unchanged example is kept as nothing, so that it follows a newer playground's.
    const text = parseDraft(kept)?.text ?? this.original(entry);
    return text === undefined ? undefined : { path: entry, text };
  }

  /** Tells whether it will outlast the visit. */
  keep(entry: string, draft: Draft): boolean {
    return this.#shelf.set(entry, draft.text === this.original(entry) ? "" : JSON.stringify(draft));
  }
}

function parseDraft(json = ""): Draft | undefined {
  try {
    const draft = JSON.parse(json);
    return typeof draft.path === "string" && typeof draft.text === "string" ? draft : undefined;
  } catch {
    return undefined;
  }
}

/** As `crsn build` names a program: after its file, or for `main.csn` its folder. */
export function nameOf(path: string): string {
  return path.replace(/(?<=.)\/main\.csn$|\.csn$/, "").replace(/.*\//, "");
}
