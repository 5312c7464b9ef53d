// Run, Stop, Step, Back, Reset and the clock: what each does in each state of the machine.

import type { Console, Launch } from "../console/console.ts";
import { byId } from "../dom.ts";
import type { Command, View, Watch } from "../messages.ts";
import type { Editor } from "./editor.ts";
import { Inspector } from "./inspector.ts";

/** The slider's places, in instructions a second. The one after these is no limit. */
const RATES = [1, 2, 5, 10, 20, 50, 100, 1000, 10_000, 100_000];
/** Up to this rate the editor scrolls after the current line. */
const FOLLOWED_RATE = 20;

type State = "none" | "starting" | "running" | "held" | "ended";

export type Program = Omit<Launch, "watch" | "options">;

export class Controls {
  readonly #inspector = new Inspector();
  readonly #clock = byId("clock", HTMLInputElement);
  readonly #console: Console;
  readonly #editor: Editor;
  readonly #code: WebAssembly.Module;
  readonly #program: () => Program;
  #state: State = "none";
  /** Whether the machine can step. One that draws at full speed cannot. */
  #isWatched = false;
  /** Whether the text has changed since the machine started. */
  #isStale = false;
  #line: number | null = null;

  constructor(console: Console, editor: Editor, code: WebAssembly.Module, program: () => Program) {
    this.#console = console;
    this.#editor = editor;
    this.#code = code;
    this.#program = program;
    for (const name of ["run", "stop", "step", "back", "reset"] as const) {
      byId(name, HTMLButtonElement).onclick = () => this[name]();
    }
    this.#clock.max = this.#clock.value = String(RATES.length);
    this.#clock.oninput = () => this.#changeClock();
    this.#changeClock();
    this.reset();
  }

  /** Goes on from where the program was stopped, or else starts it. */
  run(): void {
    const canKeepPace = this.#isWatched || this.#hertz() === null;
    if (this.#state === "held" && !this.#isStale && canKeepPace) this.#go();
    else this.#start(this.#hertz() === null ? "unlessDrawing" : "always", () => this.#go());
  }

  stop(): void {
    if (this.#state === "starting") this.reset();
    if (this.#state === "running") this.#console.command("hold");
  }

  /** The first step shows the first instruction, and runs nothing. */
  step(): void {
    const isUnderWay = this.#state === "held" || this.#state === "running";
    if (isUnderWay && this.#isWatched && !this.#isStale) this.#move("step");
    else if (this.#state !== "starting") this.#start("always", () => this.#move("hold"));
  }

  back(): void {
    if (this.#canGoBack()) this.#move("back");
  }

  reset(): void {
    this.#console.clear();
    this.#inspector.clear();
    this.#line = null;
    this.#enter("none", "");
  }

  noteEdit(): void {
    this.#isStale = true;
    this.#showButtons();
  }

  #hertz(): number | null {
    return RATES[this.#clock.valueAsNumber] ?? null;
  }

  #changeClock(): void {
    const hertz = this.#hertz();
    const text = hertz === null ? "no limit" : hertz < 1000 ? `${hertz} Hz` : `${hertz / 1000} kHz`;
    byId("hertz", HTMLElement).textContent = text;
    this.#clock.setAttribute("aria-valuetext", text);
    if (this.#state !== "running") return;
    if (this.#isWatched) this.#console.command({ go: { hertz } });
    else this.run();
  }

  #go(): void {
    this.#console.command({ go: { hertz: this.#hertz() } });
    this.#enter("running", "Running");
    if (this.#console.screen.isLive) this.#console.screen.focus();
  }

  #move(command: Command): void {
    this.#console.command(command);
    if (this.#state === "starting") this.#enter("held", "Stopped");
    // An instruction that waits takes a while, and Stop has to work meanwhile.
    else if (command === "step") this.#enter("running", "Running");
  }

  #start(watch: Watch, then: () => void): void {
    this.reset();
    this.#isStale = false;
    this.#isWatched = false;
    this.#enter("starting", "Assembling");
    this.#console.start(
      this.#code,
      { ...this.#program(), options: [], watch },
      {
        started: ({ isWatched }) => {
          this.#isWatched = isWatched;
          then();
        },
        opened: () => this.#isWatched || this.#console.screen.focus(),
        view: (view) => this.#show(view),
        held: ({ note, hasEnded }) => {
          if (!hasEnded) delete document.body.dataset.status;
          this.#enter(hasEnded ? "ended" : "held", note ? `Stopped: ${note}` : "Stopped");
        },
        ended: (status) => {
          if (status === 0) this.#line = null;
          this.#enter("ended", status === 0 ? "Ended" : `Ended with status ${status}`);
        },
      },
    );
  }

  #show(view: View): void {
    this.#inspector.show(view);
    this.#line = view.line;
    this.#markLine();
  }

  #markLine(): void {
    const isRunning = this.#state === "running";
    const hertz = this.#hertz() ?? Number.POSITIVE_INFINITY;
    const isShown = !this.#isStale && (!isRunning || this.#isWatched);
    this.#editor.markLine(isShown ? this.#line : null, !isRunning || hertz <= FOLLOWED_RATE);
  }

  #canGoBack(): boolean {
    return this.#isWatched && !this.#isStale && this.#state !== "none";
  }

  #enter(state: State, text: string): void {
    this.#state = state;
    byId("state", HTMLElement).textContent = text;
    this.#markLine();
    this.#showButtons();
  }

  /** A button that were truly disabled would lose the keyboard's focus. */
  #showButtons(): void {
    const usable = {
      stop: this.#state === "running" || this.#state === "starting",
      back: this.#canGoBack(),
      reset: this.#state !== "none",
    };
    for (const [id, isUsable] of Object.entries(usable)) {
      byId(id, HTMLButtonElement).setAttribute("aria-disabled", String(!isUsable));
    }
  }
}
