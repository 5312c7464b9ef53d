// The editor's end of the Language Server Protocol. The server is `crsn lsp`'s, in a worker.

import type { Text } from "@codemirror/state";
import type { Bytes } from "../messages.ts";
import { Remote } from "../remote.ts";

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

export interface TextEdit {
  range: Range;
  newText: string;
}

export interface Problem {
  range: Range;
  severity: number;
  message: string;
}

export interface CompletionItem {
  label: string;
  kind?: number;
  detail?: string;
  documentation?: string | { value: string };
  textEdit: TextEdit;
}

interface Answers {
  completion: CompletionItem[];
  hover: { contents: { value: string }; range: Range };
  formatting: TextEdit[];
}

interface Incoming {
  id?: number;
  result?: unknown;
  method?: string;
  params?: { uri: string; version?: number; diagnostics: Problem[] };
}

export function offsetOf(text: Text, { line, character }: Position): number {
  if (line >= text.lines) return text.length;
  const { from, to } = text.line(line + 1);
  return Math.min(from + character, to);
}

export function spanOf(text: Text, { start, end }: Range): { from: number; to: number } {
  return { from: offsetOf(text, start), to: offsetOf(text, end) };
}

export function positionOf(text: Text, offset: number): Position {
  const { number, from } = text.lineAt(offset);
  return { line: number - 1, character: offset - from };
}

/** A program can take the assembler long. The next text gets a new server, rather than wait. */
const PATIENCE = 5000;

export class LanguageClient {
  readonly #code: WebAssembly.Module;
  readonly #files: Map<string, Bytes>;
  readonly #waiting = new Map<number, (result: unknown) => void>();
  #server: Remote | undefined;
  #lastId = 0;
  #document: { uri: string; version: number; text: Text } | undefined;
  #problems: Promise<Problem[]> = Promise.resolve([]);
  #takeProblems: (problems: Problem[]) => void = () => {};
  #busySince: number | undefined;

  constructor(code: WebAssembly.Module, files: Map<string, Bytes>) {
    this.#code = code;
    this.#files = files;
  }

  problems(path: string, text: Text): Promise<Problem[]> {
    this.#synchronise(path, text);
    return this.#problems;
  }

  /** Gives `null` if the server has no answer. */
  ask<Kind extends keyof Answers>(kind: Kind, path: string, text: Text, params: object) {
    const textDocument = { uri: this.#synchronise(path, text) };
    const answer = this.#request(`textDocument/${kind}`, { textDocument, ...params });
    return answer as Promise<Answers[Kind] | null>;
  }

  /** Its starts and ends are offsets. */
  tokens(text: Text): Promise<[number, number, string][] | null> {
    if (!this.#server) this.#start();
    const id = ++this.#lastId;
    this.#server?.send({ colour: { id } }, new TextEncoder().encode(text.toString()));
    return this.#answerTo(id) as Promise<[number, number, string][] | null>;
  }

  #synchronise(path: string, text: Text): string {
    const uri = `file://${encodeURI(path)}`;
    if (this.#document?.uri === uri && this.#document.text === text) return uri;
    if (performance.now() - (this.#busySince ?? Number.POSITIVE_INFINITY) > PATIENCE) this.#stop();
    const open = this.#document;
    if (!this.#server) this.#start();

    const version = (this.#document?.version ?? 0) + 1;
    this.#document = { uri, version, text };
    this.#busySince ??= performance.now();
    this.#takeProblems([]);
    this.#problems = new Promise((resolve) => {
      this.#takeProblems = resolve;
    });
    if (open?.uri === uri) {
      const contentChanges = [{ text: text.toString() }];
      this.#notify("didChange", { textDocument: { uri, version }, contentChanges });
    } else {
      if (open) this.#notify("didClose", { textDocument: { uri: open.uri } });
      const textDocument = { uri, version, languageId: "crsn", text: text.toString() };
      this.#notify("didOpen", { textDocument });
    }
    return uri;
  }

  #start(): void {
    this.#server = new Remote(this.#code, {
      lsp: (message) => this.#receive(message as Incoming),
      crashed: () => this.#stop(),
    });
    this.#server.sendFiles(this.#files);
    void this.#request("initialize", { capabilities: {} });
  }

  #stop(): void {
    this.#server?.close();
    this.#server = undefined;
    this.#document = undefined;
    this.#busySince = undefined;
    this.#takeProblems([]);
    for (const answer of this.#waiting.values()) answer(null);
    this.#waiting.clear();
  }

  #receive({ id, result, method, params }: Incoming): void {
    if (id !== undefined) {
      this.#waiting.get(id)?.(result ?? null);
      this.#waiting.delete(id);
    } else if (method === "textDocument/publishDiagnostics" && params) {
      if (params.uri !== this.#document?.uri || params.version !== this.#document.version) return;
      this.#busySince = undefined;
      this.#takeProblems(params.diagnostics);
    }
  }

  #request(method: string, params: object): Promise<unknown> {
    if (!this.#server) return Promise.resolve(null);
    const id = ++this.#lastId;
    this.#server.send({ lsp: { id, method, params } });
    return this.#answerTo(id);
  }

  #answerTo(id: number): Promise<unknown> {
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  #notify(kind: string, params: object): void {
    const wellFormed = JSON.stringify(params, (_, value) =>
      typeof value === "string" ? value.toWellFormed() : value,
    );
    this.#server?.send({ lsp: { method: `textDocument/${kind}`, params: JSON.parse(wellFormed) } });
  }
}
