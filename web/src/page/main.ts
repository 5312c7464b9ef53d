// The page that `crsn build` writes: it runs its program at once.

import { block, moduleBlock, type Settings, textBlock } from "../blocks.ts";
import { Console } from "../console/console.ts";
import { byId, messageOf } from "../dom.ts";

const heading = byId("name", HTMLElement);
const state = byId("state", HTMLElement);
const again = byId("again", HTMLButtonElement);
const console = new Console(document.body);

function setTitle(title: string): void {
  document.title = title;
  heading.textContent = title;
}

async function main(): Promise<void> {
  const [code, bundle, json] = await Promise.all([
    moduleBlock("machine"),
    block("program"),
    textBlock("settings"),
  ]);
  const settings: Settings = JSON.parse(json);
  setTitle(settings.name);
  const run = () => {
    again.hidden = true;
    state.textContent = "";
    const options = [...new URLSearchParams(location.hash.slice(1))];
    console.start(
      code,
      { ...settings, program: { bundle }, options, watch: "never" },
      {
        started: () => console.command({ go: { hertz: null } }),
        // A frame that took the focus by itself would take it from the page around it.
        opened: () => document.hasFocus() && console.screen.focus(),
        title: setTitle,
        ended: (status) => {
          state.textContent = status === 0 ? "Ended" : `Ended with status ${status}`;
          again.hidden = false;
        },
      },
    );
  };
  again.onclick = run;
  window.onhashchange = run;
  run();
}

// The blocks come after this script.
document.addEventListener("DOMContentLoaded", () => {
  main().catch((error) => {
    console.report(`error: ${messageOf(error)}`);
    state.textContent = "";
    document.body.dataset.status = "2";
  });
});
