// Highlighting. The machine's own reader says what each word is, by way of the language server.

import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin } from "@codemirror/view";
import type { LanguageClient } from "./language-client.ts";

const recolour = StateEffect.define<DecorationSet>();

/** Until the server answers, the old colours move along with the text. */
const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) =>
    effects.find((effect) => effect.is(recolour))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

export function highlighting(client: Promise<LanguageClient>): Extension {
  const refresh = async (view: EditorView) => {
    const { doc } = view.state;
    const tokens = await (await client).tokens(doc);
    if (!tokens || view.state.doc !== doc) return;
    const marks = tokens
      .filter(([from, to]) => from < to && to <= doc.length)
      .map(([from, to, kind]) => Decoration.mark({ class: `token-${kind}` }).range(from, to));
    view.dispatch({ effects: recolour.of(Decoration.set(marks, true)) });
  };
  const watcher = ViewPlugin.define((view) => {
    let timer = setTimeout(refresh, 0, view);
    return {
      update({ docChanged }) {
        if (!docChanged) return;
        clearTimeout(timer);
        timer = setTimeout(refresh, 20, view);
      },
      destroy: () => clearTimeout(timer),
    };
  });
  return [colours, watcher];
}
