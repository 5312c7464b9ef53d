// What a page and its modules tell each other. `crsn-web/src/machine/messages.rs` explains each.

export type Bytes = Uint8Array<ArrayBuffer>;

export const NO_BYTES: Bytes = new Uint8Array();

/** A message, and the bytes that go with it. */
export type Parcel<Message> = [Message, Bytes];

export type Watch = "never" | "roughly" | "unlessDrawing" | "always";

export interface Start {
  main: string | null;
  options: [string, string][];
  entropy: number;
  isConfined: boolean;
  watch: Watch;
}

export type Action =
  | { down: { control: string; place: string | null } }
  | { up: string }
  | { mouse: [number, number] | null }
  | { text: string }
  | { wheel: number };

export type Command =
  | "slice"
  | { go: { hertz: number | null } }
  | "hold"
  | "step"
  | "back"
  | "input"
  | "endInput"
  | { act: Action }
  | { stored: { key: string; value: string | null } };

export type Order =
  { file: { path: string } } | { start: Start } | { pack: { main: string } } | { run: Command };

export interface Needs {
  pad: boolean;
  text: boolean;
  wheel: boolean;
  soundRate: number | null;
}

export interface View {
  line: number | null;
  calls: string[];
  cycles: number | null;
  flags: [string, boolean][];
  registers: { name: string; aliases: string[]; value: string }[];
  objects: { name: string; summary: string; items: string[]; more: number }[];
}

/** Each report is an object with one of these fields. */
export interface Reports {
  started: { programId: string | null; needs: Needs; isWatched: boolean };
  packed: object;
  output: object;
  errors: object;
  asking: boolean;
  screen: { width: number; height: number; isLive: boolean };
  title: string;
  frame: { width: number; height: number };
  sound: object;
  recording: object;
  store: { key: string; value: string };
  view: View;
  held: { note: string | null; hasEnded: boolean };
  ended: { status: number };
  rest: number | null;
  lsp: unknown;
  crashed: string;
}

export type Report = Partial<Reports>;

export type Handlers = { [Kind in keyof Reports]?: (report: Reports[Kind], bytes: Bytes) => void };

export function dispatch([report, bytes]: Parcel<Report>, handlers: Handlers): void {
  for (const [kind, content] of Object.entries(report)) {
    handlers[kind as keyof Reports]?.(content as never, bytes);
  }
}

export type ToModule = Order | { lsp: unknown } | { colour: { id: number } };

export type ToWorker =
  | { load: WebAssembly.Module }
  | { deliver: Parcel<ToModule> }
  /** Stops the program and its clock, or lets them go on. */
  | { isPaused: boolean }
  /** The page has dealt with one batch of reports. */
  | "taken";
