// What the language server does for the editor: errors, completion, help and formatting.

import { autocompletion, type Completion, type CompletionSource } from "@codemirror/autocomplete";
import { type Diagnostic, linter, lintGutter } from "@codemirror/lint";
import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { type EditorView, hoverTooltip, keymap, showTooltip, type Tooltip } from "@codemirror/view";
import { make } from "../dom.ts";
import {
  type CompletionItem,
  type LanguageClient,
  offsetOf,
  positionOf,
  spanOf,
} from "./language-client.ts";

const SEVERITY_ERROR = 1;

const showHelp = StateEffect.define<Tooltip | null>();

/** The help that a key has asked for. It goes when anything else is done. */
const askedHelp = StateField.define<Tooltip | null>({
  create: () => null,
  update(shown, { effects, docChanged, selection }) {
    const asked = effects.find((effect) => effect.is(showHelp));
    return asked ? asked.value : docChanged || selection ? null : shown;
  },
  provide: (field) => showTooltip.from(field),
});

function completionOf({ label, detail, documentation }: CompletionItem): Completion {
  const help = typeof documentation === "object" ? documentation.value : documentation;
  const info = help ? () => make("div", "help", help) : undefined;
  return { label, detail, info };
}

export function assistance(client: Promise<LanguageClient>, path: string): Extension {
  const check = async ({ state: { doc } }: EditorView): Promise<Diagnostic[]> =>
    (await (await client).problems(path, doc)).map(({ range, severity, message }) => ({
      ...spanOf(doc, range),
      severity: severity === SEVERITY_ERROR ? "error" : "warning",
      message,
    }));

  const complete: CompletionSource = async (context) => {
    if (!context.explicit && !context.matchBefore(/[^\s()]+/)) return null;
    const { doc } = context.state;
    const position = positionOf(doc, context.pos);
    const items = await (await client).ask("completion", path, doc, { position });
    if (!items?.[0]) return null;
    const from = offsetOf(doc, items[0].textEdit.range.start);
    return { from, options: items.map(completionOf), validFor: /^[\w-]*$/ };
  };

  const explain = async ({ state: { doc } }: EditorView, at: number): Promise<Tooltip | null> => {
    const hover = await (await client).ask("hover", path, doc, { position: positionOf(doc, at) });
    if (!hover) return null;
    const { from, to } = spanOf(doc, hover.range);
    return {
      pos: from,
      end: to,
      create: () => ({ dom: make("div", "help", hover.contents.value) }),
    };
  };

  const explainAtCursor = async (view: EditorView) => {
    const { doc, selection } = view.state;
    const help = await explain(view, selection.main.head);
    if (view.state.doc === doc) view.dispatch({ effects: showHelp.of(help) });
  };

  const format = async (view: EditorView) => {
    const { doc } = view.state;
    const options = { tabSize: 4, insertSpaces: true };
    const edits = await (await client).ask("formatting", path, doc, { options });
    const changes = edits?.map(({ range, newText }) => ({
      ...spanOf(doc, range),
      insert: newText,
    }));
    if (view.state.doc === doc) view.dispatch({ changes });
  };

  const inBackground = (command: (view: EditorView) => Promise<void>) => (view: EditorView) => {
    void command(view);
    return true;
  };
  const hideHelp = (view: EditorView) => {
    if (!view.state.field(askedHelp)) return false;
    view.dispatch({ effects: showHelp.of(null) });
    return true;
  };
  return [
    linter(check, { delay: 300 }),
    lintGutter(),
    autocompletion({ override: [complete], icons: false }),
    hoverTooltip(explain, { hideOnChange: true }),
    askedHelp,
    keymap.of([
      { key: "F1", run: inBackground(explainAtCursor) },
      { key: "Shift-Alt-f", run: inBackground(format) },
      { key: "Escape", run: hideHelp },
    ]),
  ];
}
