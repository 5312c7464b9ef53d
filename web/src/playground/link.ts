// A program in a link's fragment: `#program=`, then gzipped JSON in the base 64 of URLs. The
// checksum of gzip finds a link that was damaged on its way.

import { fromBase64, gunzip, gzip } from "../blocks.ts";

export interface Shared {
  /** Where it stands among the examples, whose files it may use. */
  path: string;
  text: string;
}

const START = "#program=";
export const LONGEST_FRAGMENT = 200_000;
export const MOST_BYTES = 1_000_000;

const DAMAGED = "This link is damaged, or was cut short. Ask its sender for the whole of it.";
const HUGE = "The program in this link is too large for the playground.";

export async function fragmentOf({ path, text }: Shared): Promise<string> {
  const json = new TextEncoder().encode(JSON.stringify({ path, text }));
  const binary = Array.from(await gzip(json), (byte) => String.fromCharCode(byte)).join("");
  const base64 = btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
  if (json.length > MOST_BYTES || START.length + base64.length > LONGEST_FRAGMENT) {
    throw new Error("This program is too large for a link. Save it as a page instead.");
  }
  return START + base64;
}

/** `null` for no fragment. An error's message is for the visitor. */
export async function readFragment(fragment: string): Promise<Shared | null> {
  if (fragment.length <= 1) return null;
  if (!fragment.startsWith(START)) throw new Error(DAMAGED);
  if (fragment.length > LONGEST_FRAGMENT) throw new Error(HUGE);
  try {
    const bytes = fromBase64(
      fragment.slice(START.length).replaceAll("-", "+").replaceAll("_", "/"),
    );
    const { path, text } = JSON.parse(new TextDecoder().decode(await gunzip(bytes, MOST_BYTES)));
    if (typeof text === "string" && typeof path === "string" && isPlain(path))
      return { path, text };
  } catch (error) {
    if (error instanceof RangeError) throw new Error(HUGE);
  }
  throw new Error(DAMAGED);
}

function isPlain(path: string): boolean {
  return path.length < 200 && /^(\/[\w-]+)+\.csn$/.test(path);
}

/** A name for a stranger's storage, which no other program can take. */
export async function fingerprint(text: string): Promise<string> {
  // Plain HTTP has no digests. There the storage is new at each visit.
  const digest = await crypto.subtle?.digest("SHA-256", new TextEncoder().encode(text));
  const bytes = digest ? new Uint8Array(digest, 0, 16) : crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
