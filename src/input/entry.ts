// What zip and tar have in common.

import { quoted, quotedName, XmlError } from "../util/errors.js";
import { hinted, optionAdvice } from "../util/hints.js";
import type { CodecContext } from "./codecs/context.js";
import { isGlob, isMacAttributes, isXmlName } from "./file-names.js";
import type { Chunks } from "./peek.js";
import { badSource } from "./source.js";

export const NAMES_SHOWN = 10;

/** A file in an archive. Its content is there until the next entry is asked for. */
export interface Entry {
  readonly name: string;
  /** A signature of the entry, which changes when the content does. */
  readonly sign: string;
  readonly content: Uint8Array | Chunks;
}

/** Archives write `a.xml` also as `./a.xml` and `/a.xml`. */
export const bareName = (name: string): string => name.replace(/^(\.?\/)+/, "");

export const isNamed = (name: string, wanted: string): boolean => bareName(name) === bareName(wanted);

/** Tests which entries the `entry` option selects, if none has exactly that name. */
export async function entryMatcher({ entry: wanted, loadGlob }: CodecContext): Promise<(name: string) => boolean> {
  if (wanted !== null && !isGlob(wanted)) return (name) => isNamed(name, wanted);
  const matches = wanted === null ? isXmlName : (await loadGlob()).globMatcher(bareName(wanted));
  return (name) => matches(bareName(name)) && !isMacAttributes(name);
}

export function warnOfLink(name: string, { onWarning }: CodecContext): void {
  onWarning?.(new XmlError("ERR_XML_SOURCE", `The entry ${quotedName(name)} is a link, which is not followed`));
}

/** For an archive with no entry to read, or with several where one is wanted. `names` are its first. */
export function badChoice(
  format: string,
  count: number | "several",
  wanted: string | null,
  names: readonly string[],
): XmlError {
  const shown = names.slice(0, NAMES_SHOWN).map((name) => quoted(name));
  const listed = `${shown.join(", ") || "nothing"}${names.length > NAMES_SHOWN ? " and more" : ""}`;
  const which = wanted === null ? "that end in .xml" : `${isGlob(wanted) ? "that match" : "named"} ${quoted(wanted)}`;
  const orAll = count ? '. To read them all, give it a glob such as "**/*.xml"' : "";
  const advice =
    count && wanted !== null && !isGlob(wanted)
      ? ""
      : hinted`; ${optionAdvice("entry", "name one in the `entry` option")}`;
  return badSource(
    hinted`The ${format} has ${String(count || "no")} entries ${which}${advice}. It holds ${listed}${orAll}`,
  );
}
