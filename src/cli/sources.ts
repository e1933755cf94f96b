// From the command line's words to the library's source.

import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { badOption, quotedName } from "../base/errors.js";
import { settingsOf } from "../options/settings.js";
import { isGlob, isXmlName } from "../source/glob.js";
import { listFiles } from "../source/listing.js";
import { badSource, type Source } from "../source/source.js";
import { protectOptionFiles, protectSources } from "../write/overwrite.js";
import { addressOf, isUrl } from "./flags.js";
import type { Job } from "./job.js";
import { OwnFiles, writtenFiles } from "./own-files.js";
import type { OutputFlags } from "./printer.js";

const STANDARD_INPUT = "-";

function kindOf(word: string): "url" | "file" | "folder" | "glob" {
  if (isUrl(word)) return "url";
  if (existsSync(word)) return statSync(word).isDirectory() ? "folder" : "file";
  return isGlob(word) ? "glob" : "file";
}

const isOne = (word: string): boolean => ["url", "file"].includes(kindOf(word));

/** A folder that all of a glob's matches are below. */
const baseOf = (glob: string): string => dirname(glob.replace(/([*?[{]).*/s, "$1"));

/** The words, with folders and globs spelled out where they could take in one of the command's own files. */
function withoutOwn(words: readonly string[], own: OwnFiles, job: Job): string[] {
  const isOther = (path: string) => {
    const kind = own.kindOf(path);
    if (kind === "result") job.say(`warning: ${quotedName(path)} is not read, since this command writes it`);
    return kind === null;
  };
  const kept = words.flatMap((word) => {
    const kind = kindOf(word);
    if (kind === "file") return !own.isByproduct(word) || isOther(word) ? word : [];
    // Whether the files are there yet must not matter, or a resumed run would see another list.
    if (kind === "url") return word;
    if (kind === "folder" ? !own.below(word).some(isXmlName) : own.below(baseOf(word)).length === 0) return word;
    const [{ prefix, names }] = listFiles([{ kind: "path", path: word }], settingsOf(job.options));
    return names.map((name) => prefix + name).filter(isOther);
  });
  if (kept.length === 0) throw badSource("There is nothing to read but this command's own output");
  return kept;
}

/** Refuses to write over a file that the command line names, before any is opened. */
function protectNamed(words: readonly string[], flags: OutputFlags, job: Job): void {
  const written = writtenFiles(flags);
  const files = words.map((word) => (word === STANDARD_INPUT ? 0 : word));
  protectOptionFiles(job.options, written);
  protectSources({ files, filesWithInode: () => files }, written);
}

export function sourceOf(words: readonly string[], flags: OutputFlags, job: Job): Source {
  const own = new OwnFiles(flags);
  if (words.length > 1 && words.includes(STANDARD_INPUT))
    throw badOption("Standard input cannot be one of several sources");
  const isSingle = words.length === 1 && (words[0] === STANDARD_INPUT || isOne(words[0]));
  const files = isSingle ? words : withoutOwn(words, own, job);
  protectNamed(isSingle ? words : words.filter((word) => !own.isByproduct(word)), flags, job);
  if (isSingle && words[0] === STANDARD_INPUT) return process.stdin;
  return files.length === 1 && words.every(isOne) ? addressOf(files[0]) : { files };
}
