// The data that a page carries, in `<script type="text/plain">` elements at its end.
// `launcher/src/web/blocks.rs` writes them, and explains the encoding.

import xz from "xz-decompress";
import type { Bytes } from "./messages.ts";

const FIRST_DIGIT = 40;
const BASE = 85;
const LESS_THAN = 60;
const FIRST_OF_XZ = 0xfd;

export function decode(text: string): Bytes {
  const digits = new TextEncoder().encode(text);
  const groups = Math.ceil(digits.length / 5);
  const bytes = new DataView(new ArrayBuffer(groups * 4));
  for (let group = 0; group < groups; group++) {
    let word = 0;
    for (let at = group * 5; at < group * 5 + 5; at++) {
      const code = digits[at] ?? FIRST_DIGIT + BASE;
      word = word * BASE + code - FIRST_DIGIT - (code > LESS_THAN ? 1 : 0);
    }
    bytes.setUint32(group * 4, word);
  }
  return new Uint8Array(bytes.buffer, 0, digits.length - groups);
}

export function encode(bytes: Bytes): string {
  const groups = Math.ceil(bytes.length / 4);
  const padded = new Uint8Array(groups * 4);
  padded.set(bytes);
  const words = new DataView(padded.buffer);
  const digits = new Uint8Array(groups * 5);
  for (let group = 0; group < groups; group++) {
    let word = words.getUint32(group * 4);
    for (let at = group * 5 + 4; at >= group * 5; at--) {
      const code = FIRST_DIGIT + (word % BASE);
      digits[at] = code < LESS_THAN ? code : code + 1;
      word = Math.floor(word / BASE);
    }
  }
  return new TextDecoder().decode(digits.subarray(0, bytes.length + groups));
}

export function fromBase64(text: string): Bytes {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
}

export function element(name: string, encoded: string): string {
  // In two parts, as this code is itself inside such an element.
  return [`<script type="text/plain" id="block-${name}">${encoded}<`, "/script>\n"].join("");
}

export function encodedBlock(name: string): string {
  const text = document.getElementById(`block-${name}`)?.textContent;
  if (typeof text !== "string") throw new Error(`this page is cut short: it lacks its ${name}`);
  return text;
}

export async function gzip(bytes: Bytes): Promise<Bytes> {
  const stream = new Blob([bytes]).stream().pipeThrough(new CompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Throws a `RangeError` as soon as there are more than `most` bytes. */
export async function gunzip(bytes: Bytes, most = Number.POSITIVE_INFINITY): Promise<Bytes> {
  const reader = new Blob([bytes])
    .stream()
    .pipeThrough(new DecompressionStream("gzip"))
    .getReader();
  const parts: Bytes[] = [];
  let length = 0;
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    length += part.value.length;
    if (length > most) throw new RangeError("too long");
    parts.push(part.value);
  }
  const whole = new Uint8Array(length);
  for (const part of parts.reverse()) {
    length -= part.length;
    whole.set(part, length);
  }
  return whole;
}

async function unxz(bytes: Bytes): Promise<Bytes> {
  const stream = new xz.XzReadableStream(new Blob([bytes]).stream());
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

export async function block(name: string): Promise<Bytes> {
  const bytes = decode(encodedBlock(name));
  return (bytes[0] === FIRST_OF_XZ ? unxz(bytes) : gunzip(bytes)).catch(() => {
    throw new Error(`the ${name} in this page is damaged`);
  });
}

export async function textBlock(name: string): Promise<string> {
  return new TextDecoder().decode(await block(name));
}

export async function moduleBlock(name: string): Promise<WebAssembly.Module> {
  return WebAssembly.compile(await block(name));
}

/** What a page's `settings` block says. */
export interface Settings {
  /** The program's, which its storage goes by unless it has an id. */
  name: string;
  /** Only for a stranger's program: the storage that it has, whatever its id. */
  confinedTo?: string;
}
