// The second half of `scripts/build-web`: `build.ts FOLDER_OF_THE_MODULES OUTPUT_FOLDER`.
// It bundles the pages, and compresses them and the modules.

import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { page } from "./bundle.ts";
import { examples } from "./examples.ts";

const WEB = join(import.meta.dirname, "..");
const [modules = ".", output = "."] = process.argv.slice(2);

// The playground holds CodeMirror, whose licence asks to go with it.
const licence = readFileSync(join(WEB, "node_modules/@codemirror/view/LICENSE"), "utf8");
const playground = page(join(WEB, "src/playground/index.html"));
const texts = {
  "page.html": page(join(WEB, "src/page/index.html")),
  "playground.html": `${playground}<!-- CodeMirror: ${licence}-->\n`,
  "examples.json": JSON.stringify(examples()),
};
for (const [name, text] of Object.entries(texts)) {
  writeFileSync(join(output, `${name}.gz`), gzipSync(text, { level: 9 }));
}

// With xz a module is a quarter smaller than with gzip. These settings suit code with no alignment.
const XZ = ["--check=crc32", "--lzma2=preset=9e,dict=4MiB,pb=0,lc=4"];
for (const name of ["machine", "language_server"]) {
  const input = readFileSync(join(modules, `${name}.wasm`));
  const compressed = execFileSync("xz", XZ, { input, maxBuffer: input.length });
  writeFileSync(join(output, `${name}.wasm.xz`), compressed);
}
