// The editor: CodeMirror, with the language server's help and a mark on the line that runs next.

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentUnit } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import { assistance } from "./assistance.ts";
import { highlighting } from "./colours.ts";
import type { LanguageClient } from "./language-client.ts";

const markLineAt = StateEffect.define<number | null>();

const currentLine = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(old, { effects, docChanged }) {
    const at = effects.find((effect) => effect.is(markLineAt))?.value;
    if (at === undefined && !docChanged) return old;
    const mark = Decoration.line({ class: "current-line", attributes: { "aria-current": "step" } });
    return typeof at === "number" ? Decoration.set(mark.range(at)) : Decoration.none;
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** It goes by the page's colours, and so follows light and dark. */
const theme = EditorView.theme({
  "&": { height: "100%", fontSize: "14px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.5" },
  ".cm-content": { caretColor: "var(--ink)", outline: "none" },
  ".cm-gutters": { background: "var(--paper)", color: "var(--faint)", border: "none" },
  "&.cm-focused .cm-gutters": { boxShadow: "inset 2px 0 var(--accent)" },
  ".cm-lineNumbers .cm-gutterElement": { paddingLeft: "12px" },
  ".current-line": { background: "var(--mark)" },
  "&.cm-focused .cm-matchingBracket, .cm-searchMatch": { background: "var(--selection)" },
  ".cm-tooltip, .cm-panels": {
    background: "var(--panel)",
    color: "var(--ink)",
    border: "1px solid var(--line)",
  },
  ".cm-tooltip.cm-completionInfo": { padding: "0", maxWidth: "none" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": {
    background: "var(--accent)",
    color: "var(--on-accent)",
  },
  ".cm-button, .cm-textfield": { background: "var(--paper)", color: "var(--ink)" },
});

export class Editor {
  readonly #view: EditorView;
  readonly #client: Promise<LanguageClient>;
  readonly #onEdit: () => void;

  constructor(parent: HTMLElement, client: Promise<LanguageClient>, onEdit: () => void) {
    this.#view = new EditorView({ parent });
    this.#client = client;
    this.#onEdit = onEdit;
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  open(path: string, doc: string): void {
    // Tab is left to lead out of the editor.
    const keys = [closeBracketsKeymap, defaultKeymap, historyKeymap, searchKeymap, lintKeymap];
    const languageData = { commentTokens: { line: ";" }, closeBrackets: { brackets: ["(", '"'] } };
    const extensions = [
      lineNumbers(),
      EditorView.lineWrapping,
      assistance(this.#client, path),
      highlighting(this.#client),
      currentLine,
      history(),
      closeBrackets(),
      bracketMatching({ brackets: "()" }),
      indentUnit.of("    "),
      keymap.of(keys.flat()),
      theme,
      EditorState.languageData.of(() => [languageData]),
      EditorView.contentAttributes.of({ "aria-label": "The program's text" }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && this.#onEdit()),
    ];
    this.#view.setState(EditorState.create({ doc, extensions }));
    this.#view.scrollDOM.scrollTo(0, 0);
  }

  /** As an edit, which can be undone. */
  replace(insert: string): void {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
  }

  markLine(line: number | null, scrolls: boolean): void {
    const { doc } = this.#view.state;
    const at = line !== null && line <= doc.lines ? doc.line(line).from : null;
    const scroll = at !== null && scrolls ? [EditorView.scrollIntoView(at, { yMargin: 40 })] : [];
    this.#view.dispatch({ effects: [markLineAt.of(at), ...scroll] });
  }

  focus(): void {
    this.#view.focus();
  }
}
