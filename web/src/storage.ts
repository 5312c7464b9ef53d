// `localStorage`, with memory in its place where that is refused or full.

/** What could not be kept, for the rest of the visit. */
const unsaved = new Map<string, string>();

function saved(): [string, string][] {
  try {
    return Object.entries(localStorage);
  } catch {
    return [];
  }
}

/** The keys of one owner. */
export class Shelf {
  readonly #prefix: string;
  readonly #room: number;

  /** `room` is how many characters it may take of the browser's storage, which all pages share. */
  constructor(owner: string, room = Number.POSITIVE_INFINITY) {
    // The quotes keep one owner's name from being the start of another's.
    this.#prefix = `crsn:${JSON.stringify(owner)}:`;
    this.#room = room;
  }

  all(): Map<string, string> {
    const own = [...saved(), ...unsaved].filter(([key]) => key.startsWith(this.#prefix));
    return new Map(own.map(([key, value]) => [key.slice(this.#prefix.length), value]));
  }

  /** Tells whether the value will outlast the visit. */
  set(key: string, value: string): boolean {
    const whole = this.#prefix + key;
    unsaved.set(whole, value);
    if (Number.isFinite(this.#room) && this.#size() > this.#room) return false;
    try {
      localStorage.setItem(whole, value);
    } catch {
      return false;
    }
    return unsaved.delete(whole);
  }

  /** Which of its keys another page has changed, if any. */
  keyOf({ key }: StorageEvent): string | undefined {
    return key?.startsWith(this.#prefix) ? key.slice(this.#prefix.length) : undefined;
  }

  #size(): number {
    const sizes = [...this.all()].map(([key, value]) => (this.#prefix + key + value).length);
    return sizes.reduce((sum, size) => sum + size, 0);
  }
}
