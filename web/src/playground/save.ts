// Saves the editor's program as the page that `crsn build` would write.

import { element, encode, encodedBlock, gzip, textBlock } from "../blocks.ts";
import { make, offerFile } from "../dom.ts";
import type { Bytes } from "../messages.ts";
import { Remote } from "../remote.ts";
import type { Program } from "./controls.ts";

const link = make("a", "");

function pack(code: WebAssembly.Module, { program }: Program): Promise<Bytes> {
  if ("bundle" in program) return Promise.resolve(program.bundle);
  let machine: Remote;
  const packed = new Promise<Bytes>((resolve, reject) => {
    machine = new Remote(code, {
      packed: (_, bundle) => resolve(bundle),
      errors: (_, text) => {
        const [first] = new TextDecoder().decode(text).split("\n");
        reject(new Error(`The program cannot be saved as it is: ${first}`));
      },
      crashed: (why) => reject(new Error(`The program cannot be saved: ${why}`)),
    });
    machine.sendFiles(program.files);
    machine.send({ pack: { main: program.main } });
  });
  return packed.finally(() => machine.close());
}

export async function saveAsPage(code: WebAssembly.Module, program: Program): Promise<void> {
  const { name, confinedTo } = program;
  const settings = new TextEncoder().encode(JSON.stringify({ name, confinedTo }));
  const parts = [
    await textBlock("page"),
    element("settings", encode(await gzip(settings))),
    element("program", encode(await gzip(await pack(code, program)))),
    element("machine", encodedBlock("machine")),
  ];
  offerFile(link, `${name}.html`, new Blob(parts, { type: "text/html" }));
  link.click();
}
