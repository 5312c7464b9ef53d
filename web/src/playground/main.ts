// The page that `crsn playground` writes. This joins its parts, and sees to the menu and links.

import { moduleBlock, textBlock } from "../blocks.ts";
import { Console } from "../console/console.ts";
import { byId, make, messageOf } from "../dom.ts";
import { Controls, type Program } from "./controls.ts";
import { Editor } from "./editor.ts";
import { LanguageClient } from "./language-client.ts";
import { type Draft, FROM_LINK, Library, nameOf } from "./library.ts";
import { fingerprint, fragmentOf, readFragment } from "./link.ts";
import { saveAsPage } from "./save.ts";

const menu = byId("examples", HTMLSelectElement);
const revert = byId("revert", HTMLButtonElement);
const linkBox = byId("link", HTMLInputElement);

function tell(text: string, link = ""): void {
  byId("notice", HTMLElement).hidden = !text;
  byId("notice-text", HTMLElement).textContent = text;
  linkBox.value = link;
  linkBox.hidden = !link;
}

function tellOf(error: unknown): void {
  tell(messageOf(error));
}

function setFragment(fragment: string): void {
  try {
    history.replaceState(null, "", location.href.replace(/(#.*)?$/, fragment));
  } catch {
    // A sandboxed frame may not, and has no address to be seen either.
  }
}

class Playground {
  readonly #library: Library;
  readonly #editor: Editor;
  readonly #controls: Controls;
  #entry = "";
  #draft: Draft = { path: "", text: "" };
  #hasToldOfStorage = false;

  constructor(code: WebAssembly.Module, library: Library) {
    this.#library = library;
    const server = moduleBlock("language-server");
    const client = server.then((server) => new LanguageClient(server, library.files));
    client.catch(tellOf);
    this.#editor = new Editor(byId("editor", HTMLElement), client, () => this.#noteEdit());
    const console = new Console(byId("stage", HTMLElement));
    this.#controls = new Controls(console, this.#editor, code, () => this.#program());

    menu.onchange = () => {
      setFragment("");
      this.#choose(menu.value);
    };
    revert.onclick = () => {
      this.#editor.replace(library.original(this.#entry) ?? "");
      this.#editor.focus();
    };
    byId("share", HTMLButtonElement).onclick = () => this.#share().catch(tellOf);
    byId("save", HTMLButtonElement).onclick = () => saveAsPage(code, this.#program()).catch(tellOf);
    window.onhashchange = () => this.followLink();
    window.addEventListener("keydown", (event) => this.#shortcut(event), { capture: true });
    this.#fillMenu();
    this.#choose(library.chosen);
  }

  /** Opens the program in the address, if it is not the one that is open. */
  async followLink(): Promise<void> {
    const shared = await readFragment(location.hash).catch(tellOf);
    if (!shared || (shared.path === this.#draft.path && shared.text === this.#draft.text)) return;
    // It is kept only once it is edited, so as not to replace an earlier link's edited text.
    const draft = { ...shared, confinedTo: await fingerprint(shared.text) };
    this.#fillMenu(true);
    this.#open(FROM_LINK, draft);
  }

  #fillMenu(hasLink = this.#library.draft(FROM_LINK) !== undefined): void {
    const groups = new Map<string, HTMLOptGroupElement>();
    for (const { group, title, path } of this.#library.menu) {
      const options = groups.get(group) ?? Object.assign(make("optgroup", ""), { label: group });
      options.append(new Option(title, path));
      groups.set(group, options);
    }
    const link = hasLink ? [new Option("From a link", FROM_LINK)] : [];
    menu.replaceChildren(...link, ...groups.values());
  }

  #choose(entry: string): void {
    const draft = this.#library.draft(entry);
    if (!draft) return;
    if (entry !== FROM_LINK) this.#fillMenu();
    this.#library.chosen = entry;
    this.#open(entry, draft);
  }

  #open(entry: string, draft: Draft): void {
    this.#entry = entry;
    this.#draft = draft;
    menu.value = entry;
    this.#editor.open(draft.path, draft.text);
    this.#controls.reset();
    this.#showRevert();
    const isStrangers = draft.confinedTo !== undefined;
    tell(
      isStrangers ? "This program came in a link. It waits for Run, and runs within limits." : "",
    );
  }

  #noteEdit(): void {
    this.#draft = { ...this.#draft, text: this.#editor.text };
    this.#controls.noteEdit();
    this.#showRevert();
    // A link in the address would bring the old text back at the next visit.
    if (location.hash) setFragment("");
    if (!linkBox.hidden) tell("");
    this.#library.chosen = this.#entry;
    if (this.#library.keep(this.#entry, this.#draft) || this.#hasToldOfStorage) return;
    this.#hasToldOfStorage = true;
    tell("The browser's storage is refused or full, so your text lasts only for this visit.");
  }

  #showRevert(): void {
    const original = this.#library.original(this.#entry);
    revert.hidden = original === undefined || original === this.#draft.text;
  }

  #program(): Program {
    const { path, text, confinedTo } = this.#draft;
    const files = new Map(this.#library.files).set(path, new TextEncoder().encode(text));
    return { name: nameOf(path), confinedTo, program: { main: path, files } };
  }

  async #share(): Promise<void> {
    const fragment = await fragmentOf(this.#draft);
    const link = location.href.replace(/(#.*)?$/, fragment);
    setFragment(fragment);
    const copy = async () => navigator.clipboard.writeText(link);
    await copy().then(
      () => tell("The link is copied:", link),
      () => tell("Copy this link:", link),
    );
    linkBox.select();
  }

  #shortcut(event: KeyboardEvent): void {
    const command = event.ctrlKey || event.metaKey;
    if (command && event.key === "Enter") this.#controls.run();
    else if (command && event.key === ".") this.#controls.stop();
    else if (event.key === "F10" && event.shiftKey) this.#controls.back();
    else if (event.key === "F10") this.#controls.step();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}

async function main(): Promise<void> {
  const [code, examples] = await Promise.all([moduleBlock("machine"), textBlock("examples")]);
  await new Playground(code, new Library(JSON.parse(examples))).followLink();
}

// The blocks come after this script.
document.addEventListener("DOMContentLoaded", () => main().catch(tellOf));
