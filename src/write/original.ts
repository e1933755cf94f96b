// A record as it was written, beside what it was read as.

import { MARKUP } from "../base/grammar.js";
import { decodeUtf8 } from "../base/utf8.js";
import type { Node } from "../tree/node.js";
import { plain } from "../tree/text.js";

/** What stands between two tags. */
export interface Gap {
  readonly written: string;
  /** Null when an entity has put elements in it, so that it stands for no one text. */
  readonly text: string | null;
}

export interface Original {
  /** A copy from before any edit. */
  readonly node: Node;
  readonly parent: Original | null;
  /** Among its parent's written children. */
  readonly index: number;
  readonly startTag: string;
  /** Empty for `<a/>`. */
  endTag: string;
  gaps: Gap[];
}

const ALL_MARKUP = new RegExp(MARKUP, "g");
const LESS_THAN = 0x3c;

export const offsetOf = (node: Node): number => node.position?.offset ?? -1;

/** The comments and instructions in a gap. */
export const remarksIn = (gap: Gap): string =>
  (gap.written.match(ALL_MARKUP) ?? []).filter((markup) => !markup.startsWith("<![")).join("");

function finish(original: Original, written: string[]): void {
  const { node } = original;
  const texts = [node.unpacked().text, ...node.children.map((child) => child.tail)];
  const hasEntityChildren = texts.length !== written.length;
  original.gaps = written.map((gap, index) => ({
    written: gap,
    text: hasEntityChildren ? null : plain(texts[index] ?? ""),
  }));
}

/** Each element of the record that has tags of its own in `bytes`, by its offset. */
export function originalsOf(record: Node, bytes: Uint8Array): Map<number, Original> {
  const start = offsetOf(record);
  // An element from an entity has the place of a reference.
  const elements = [...record.traverse()].filter((node) => bytes[offsetOf(node) - start] === LESS_THAN).values();
  const xml = decodeUtf8(bytes);
  const originals = new Map<number, Original>();
  const open: { original: Original; gaps: string[] }[] = [];
  let from = 0;
  for (const { 0: tag, index: at } of xml.matchAll(ALL_MARKUP)) {
    if (tag[1] === "!" || tag[1] === "?") continue;
    const outer = open.at(-1);
    const index = (outer?.gaps.push(xml.slice(from, at)) ?? 0) - 1;
    from = at + tag.length;
    if (outer && tag[1] === "/") {
      outer.original.endTag = tag;
      finish(outer.original, outer.gaps);
      open.pop();
      continue;
    }
    const node = elements.next().value as Node;
    const original = { node, parent: outer?.original ?? null, index, startTag: tag, endTag: "", gaps: [] };
    originals.set(offsetOf(node), original);
    if (!tag.endsWith("/>")) open.push({ original, gaps: [] });
  }
  return originals;
}
