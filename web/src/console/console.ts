// All that a program is connected to in a page: the screen, the speakers, the streams and storage.
// Both pages have one, and run one program at a time on it.

import type { Settings } from "../blocks.ts";
import { byId, offerFile } from "../dom.ts";
import type { Bytes, Command, Handlers, Reports, Start } from "../messages.ts";
import { Remote } from "../remote.ts";
import { Shelf } from "../storage.ts";
import { Log } from "./log.ts";
import { Prompt } from "./prompt.ts";
import { Screen } from "./screen.ts";
import { Speakers } from "./speakers.ts";

/** So that a stranger's program cannot fill the storage that the editor's text is in. */
const CONFINED_ROOM = 1 << 16;
/** The status of a Rust program that panics. */
const CRASHED = 101;

export interface Launch extends Settings, Pick<Start, "options" | "watch"> {
  program: { bundle: Bytes } | { main: string; files: Map<string, Bytes> };
}

/** The reports that a page may act on, after the console has. */
export type Listener = Pick<Handlers, "started" | "title" | "view" | "held"> & {
  opened?(): void;
  ended(status: number): void;
};

export class Console {
  readonly screen: Screen;
  readonly #output = new Log(byId("output", HTMLPreElement));
  readonly #errors = new Log(byId("errors", HTMLPreElement));
  readonly #recording = byId("recording", HTMLAnchorElement);
  readonly #speakers = new Speakers();
  readonly #prompt: Prompt;
  #machine: Remote | undefined;
  #shelf: Shelf | undefined;
  #hasToldOfStorage = false;

  /** `keys` is the part of the page in which keys go to the program. */
  constructor(keys: HTMLElement) {
    this.screen = new Screen(keys, (act) => this.command({ act }));
    const enter = (line: string) => {
      this.#output.echo(line);
      this.#machine?.send({ run: "input" }, new TextEncoder().encode(`${line}\n`));
    };
    this.#prompt = new Prompt(enter, () => this.command("endInput"));
    document.addEventListener("visibilitychange", () => this.#pauseIfHidden());
    window.addEventListener("storage", (event) => {
      const key = this.#shelf?.keyOf(event);
      if (key !== undefined) this.command({ stored: { key, value: event.newValue } });
    });
  }

  /** Assembles a program, which then waits for a command. Give none before `started`. */
  start(code: WebAssembly.Module, launch: Launch, listener: Listener): void {
    this.clear();
    const machine = new Remote(code, this.#handlers(launch, listener));
    this.#machine = machine;
    const { program, options, watch } = launch;
    const entropy = Math.floor(Math.random() * Number.MAX_SAFE_INTEGER);
    const start = { options, watch, entropy, isConfined: launch.confinedTo !== undefined };
    if ("bundle" in program) {
      machine.send({ start: { ...start, main: null } }, program.bundle);
    } else {
      machine.sendFiles(program.files);
      machine.send({ start: { ...start, main: program.main } });
    }
  }

  command(run: Command): void {
    this.#machine?.send({ run });
  }

  /** Ends the program at once. What it has shown stays. */
  close(): void {
    this.#machine?.close();
    this.#machine = undefined;
    this.#prompt.hide();
    this.screen.end();
  }

  clear(): void {
    this.close();
    this.screen.reset();
    this.#output.clear();
    this.#errors.clear();
    this.#recording.hidden = true;
    delete document.body.dataset.status;
  }

  /** Adds a line of the page's own to the errors. */
  report(line: string): void {
    this.#errors.writeLine(line);
  }

  #handlers(launch: Launch, listener: Listener): Handlers {
    const end = (status: number) => {
      this.#output.end();
      this.#errors.end();
      this.#prompt.hide();
      this.screen.end();
      document.body.dataset.status = String(status);
      listener.ended(status);
    };
    return {
      started: (started, bytes) => {
        this.screen.reset(started.needs);
        this.#speakers.prepare(started.needs.soundRate);
        this.#openShelf(launch, started.programId);
        listener.started?.(started, bytes);
      },
      output: (_, bytes) => this.#output.write(bytes),
      errors: (_, bytes) => this.#errors.write(bytes),
      asking: (isAsking) => {
        this.#output.flush();
        this.#prompt.setAsking(isAsking);
      },
      screen: (screen) => {
        if (this.screen.open(screen)) listener.opened?.();
        this.#pauseIfHidden();
      },
      title: (title, bytes) => {
        this.screen.setTitle(title);
        listener.title?.(title, bytes);
      },
      frame: (frame, pixels) => this.screen.show(frame, pixels),
      sound: (_, samples) => this.#speakers.play(samples),
      recording: (_, wav) => {
        offerFile(this.#recording, `${launch.name}.wav`, new Blob([wav], { type: "audio/wav" }));
        this.#recording.hidden = false;
      },
      store: (entry) => this.#store(entry),
      view: listener.view,
      held: listener.held,
      ended: ({ status }) => end(status),
      crashed: (why) => {
        this.#output.end();
        this.report(`error: the machine cannot go on in this browser: ${why}`);
        this.close();
        end(CRASHED);
      },
    };
  }

  #openShelf({ name, confinedTo }: Launch, id: string | null): void {
    this.#shelf =
      confinedTo === undefined
        ? new Shelf(id === null ? `name ${name}` : `id ${id}`)
        : new Shelf(`link ${confinedTo}`, CONFINED_ROOM);
    for (const [key, value] of this.#shelf.all()) this.command({ stored: { key, value } });
  }

  #store({ key, value }: Reports["store"]): void {
    if (this.#shelf?.set(key, value) || this.#hasToldOfStorage) return;
    this.#hasToldOfStorage = true;
    this.report("notice: the browser's storage is refused or full; values last for this visit");
  }

  #pauseIfHidden(): void {
    this.#machine?.setPaused(document.hidden && this.screen.isLive);
  }
}
