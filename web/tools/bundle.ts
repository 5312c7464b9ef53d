// Turns TypeScript and CSS into what goes in a page.

import { readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { buildSync } from "esbuild";

const WEB = join(import.meta.dirname, "..");

function bundle(entry: string, define: Record<string, string> = {}): string {
  const options = { bundle: true, minify: true, write: false, target: "es2022" } as const;
  const { outputFiles } = buildSync({ ...options, entryPoints: [entry], define });
  return outputFiles.map((file) => file.text).join("");
}

export function script(entry: string): string {
  const worker = bundle(join(WEB, "src/worker/main.ts"));
  return bundle(entry, { WORKER_CODE: JSON.stringify(worker) });
}

/** A page's markup, with each `<!-- include FILE -->` replaced by that markup, style or script. */
export function page(file: string): string {
  return readFileSync(file, "utf8").replace(/<!-- include (\S+) -->\n/g, (_, name: string) => {
    const path = join(dirname(file), name);
    if (name.endsWith(".css")) return `<style>${bundle(path)}</style>\n`;
    return name.endsWith(".ts") ? `<script>${script(path)}</script>\n` : page(path);
  });
}
