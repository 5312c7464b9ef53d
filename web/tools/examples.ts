// Gathers the playground's menu: the tutorial's listings, and the examples with all their files.

import { readdirSync, readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { type Examples, nameOf } from "../src/playground/library.ts";

const REPOSITORY = join(import.meta.dirname, "../..");

/** Each file in and below a folder, by its path from there, such as `/screen/maze.csn`. */
export function filesIn(folder: string): [string, Buffer<ArrayBuffer>][] {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  const paths = entries.filter((it) => it.isFile()).map((it) => join(it.parentPath, it.name));
  return paths.sort().map((path) => [`/${relative(folder, path)}`, readFileSync(path)]);
}

/** Words in lines of comment. */
function comment(paragraph: string): string {
  const lines = paragraph.replace(/\s+/g, " ").match(/\S.{0,56}(?= |$)|\S+/g) ?? [];
  return lines.map((line) => `; ${line}\n`).join("");
}

/** Each listing comes with the paragraph before it. */
function lessons(): { title: string; text: string }[] {
  const sections = readFileSync(join(REPOSITORY, "docs/tutorial.md"), "utf8").split(/^## /m);
  return sections.slice(1).flatMap((section) => {
    const heading = section.slice(0, section.indexOf("\n"));
    const listings = [...section.matchAll(/((?:.+\n)+)\n```lisp\n([\s\S]*?)```/g)];
    return listings.map(([, paragraph = "", code], index) => ({
      title: index === 0 ? heading : `${heading} (${index + 1})`,
      text: `${comment(paragraph.replace(/\[([^\]]*)\]\([^)]*\)/g, "$1"))}\n${code}`,
    }));
  });
}

/** Whether the file is a program of its own, and no part of another. */
function isProgram(path: string, all: string[]): boolean {
  const owner = all.find((it) => it.endsWith("/main.csn") && path.startsWith(it.slice(0, -8)));
  return owner ? owner === path : path.endsWith(".csn") && !path.includes("/lib/");
}

const KINDS = {
  text: "Text",
  screen: "Screen and sound",
  terminal: "To read: these need a terminal",
};

function programsOf(kind: string): string[] {
  const files = filesIn(join(REPOSITORY, "examples"));
  const paths = files.map(([path]) => path);
  return paths.filter((path) => {
    const start = path.replace(/main\.csn$/, "");
    const text = files.flatMap(([part, bytes]) => (part.startsWith(start) ? [bytes] : [])).join();
    const other = text.includes("(tm-") ? KINDS.terminal : KINDS.text;
    return isProgram(path, paths) && kind === (text.includes("(sc-init") ? KINDS.screen : other);
  });
}

/** The examples that have a screen, by their paths from that folder. */
export function demos(): string[] {
  return programsOf(KINDS.screen);
}

export function examples(): Examples {
  const files = filesIn(join(REPOSITORY, "examples")).filter(
    ([path]) => !/\.md$|\/tests\//.test(path),
  );
  const menu: Examples["menu"] = [];
  for (const [index, { title, text }] of lessons().entries()) {
    const path = `/lesson-${title.toLowerCase().replace(/\W+/g, "-")}.csn`;
    menu.push({ group: "Tutorial", title: `${index + 1}. ${title}`, path });
    files.push([path, Buffer.from(text)]);
  }
  for (const group of Object.values(KINDS)) {
    menu.push(...programsOf(group).map((path) => ({ group, title: nameOf(path), path })));
  }
  menu.push({ group: "Your own", title: "A blank page", path: "/program.csn" });
  files.push(["/program.csn", Buffer.from("")]);
  return { menu, files: files.map(([path, bytes]) => [path, bytes.toString("base64")]) };
}
