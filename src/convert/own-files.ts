// The files that a job writes, which it must not take for sources.

import { existsSync, readlinkSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { validateOptions } from "../engine/options/settings.js";
import { isGlob, isXmlName } from "../input/file-names.js";
import { listFiles } from "../input/listing.js";
import { badSource, type Location, nameOf, originOf, type Source } from "../input/source.js";
import { fileOf } from "../input/watch.js";
import type { Destination } from "../output/destination.js";
import { isSameFile, protectOptionFiles, protectSources, type Written } from "../output/overwrite.js";
import { companionOf, isSpecial } from "../output/replace.js";
import { badOption, quotedName, XmlError } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import { isStandardOutput, pathOf } from "./destinations.js";
import type { ConvertOptions } from "./options.js";
import { CALL, REJECTS, RESUME, TARGET } from "./words.js";

/** What lies beside a file while it is written, or after a run was killed. */
const COMPANION = /\.(partial|lock|checkpoint(\.tmp)?|[0-9a-f]{8}\.tmp)$/;

/** Without links, as far as it exists. */
function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return existsSync(dirname(path)) ? join(realpathSync.native(dirname(path)), basename(path)) : resolve(path);
  }
}

const STANDARD_OUTPUT = 1;
const MAX_LINKS = 40;

/** Unlike `realPath`, it also follows a link to a file that is not there yet. */
function linkTarget(path: string, links = 0): string {
  try {
    if (links === MAX_LINKS) return path;
    return linkTarget(resolve(realpathSync.native(dirname(path)), readlinkSync(path)), links + 1);
  } catch {
    return path;
  }
}

/** The files that `resume` writes beside the output and the rejects. */
function resumeFiles(output: string, rejects: string | undefined): string[] {
  const state = companionOf(output, ".checkpoint");
  const beside = (path: string) => [
    companionOf(path, ".lock"),
    companionOf(path, ".partial"),
    companionOf(linkTarget(path), ".partial"),
  ];
  return [state, companionOf(state, ".tmp"), ...beside(output), ...(rejects === undefined ? [] : beside(rejects))];
}

function kindOf(location: Location): "url" | "file" | "folder" | "glob" {
  if (location.kind === "url") return "url";
  const path = wordOf(location);
  if (existsSync(path)) return statSync(path).isDirectory() ? "folder" : "file";
  return isGlob(path) ? "glob" : "file";
}

const wordOf = (location: Location): string =>
  location.kind === "url" ? location.url.href : (nameOf(location) as string);

/** A folder that all of a glob's matches are below. */
const baseOf = (glob: string): string => dirname(glob.replace(/([*?[{]).*/s, "$1"));

export class OwnFiles {
  readonly written: readonly Written[];
  private readonly paths: readonly string[];
  private readonly output: string | undefined;
  private readonly isToStandardOutput: boolean;
  private readonly options: ConvertOptions;

  /** It refuses outputs that would replace each other, the DTD or a schema. */
  constructor(target: Destination, options: ConvertOptions) {
    const [output, rejects] = [target, options.rejects].map(pathOf);
    const isToStandardOutput = isStandardOutput(target);
    const ofResume = options.resume && output !== undefined ? resumeFiles(output, rejects) : [];
    // Where the system tells, /dev/stdout leads to the file that the shell has redirected to.
    const paths = [isToStandardOutput ? "/dev/stdout" : output, rejects].flatMap((path) =>
      path === undefined ? [] : realPath(linkTarget(path)),
    );
    if (target === options.rejects || (output !== undefined && paths[0] === paths[1]))
      throw badOption(hinted`${TARGET} and ${REJECTS} need two different files`);
    if (isToStandardOutput && rejects !== undefined && !isSpecial(rejects) && isSameFile(rejects, STANDARD_OUTPUT))
      throw badOption(hinted`${REJECTS} would replace the file that standard output goes to`);
    if (ofResume.some((file) => paths.includes(realPath(file))))
      throw badOption(hinted`${TARGET} and ${REJECTS} cannot name a file that ${RESUME} writes beside the other`);
    const records = isToStandardOutput ? STANDARD_OUTPUT : output;
    this.written = [
      ...(records === undefined ? [] : [{ file: records, label: "The output", mayBeOnlySource: true }]),
      ...(rejects === undefined ? [] : [{ file: rejects, label: REJECTS }]),
      ...ofResume.map((file) => ({ file, label: hinted`A file of ${RESUME}` })),
    ];
    this.paths = paths.filter((path) => !/^\/(dev|proc)\/(?!shm\/)/.test(path));
    this.output = output;
    this.isToStandardOutput = isToStandardOutput;
    this.options = options;
    protectOptionFiles(options, this.written);
  }

  /** The source, without these files where a folder or a glob takes them in. One that it names is refused. */
  excludeFrom(source: Source): Source {
    const origin = originOf(source);
    if (origin.kind !== "files") {
      this.protectNamed([fileOf(origin) ?? []].flat());
      return source;
    }
    const { locations } = origin;
    const kept = locations.flatMap((location) => this.expand(location));
    if (kept.length === 0 && locations.length > 0)
      throw badSource(hinted`There is nothing to read but this ${CALL}'s own output`);
    this.protectNamed(locations.map(wordOf).filter((word) => !this.isByproduct(word)));
    if (kept.length === locations.length && kept.every((word, index) => word === wordOf(locations[index])))
      return source;
    // A resumed run must see one document, if the shell's glob gave its first run only that.
    const isOneNamed = kept.length === 1 && locations.every((one) => ["url", "file"].includes(kindOf(one)));
    if (!isOneNamed) return { files: kept };
    return locations.some((one) => one.kind === "url") ? { url: kept[0] } : { path: kept[0] };
  }

  private protectNamed(files: readonly (string | number)[]): void {
    protectSources({ files, filesWithInode: () => files }, this.written);
  }

  /** Spells out a folder or a glob that could take in one of these files. */
  private expand(location: Location): string[] {
    const [word, kind] = [wordOf(location), kindOf(location)];
    if (kind === "url") return [word];
    if (kind === "file") return !this.isByproduct(word) || this.mayRead(word) ? [word] : [];
    // Whether the files are there yet must not matter, or a resumed run would see another list.
    if (kind === "folder" ? !this.below(word).some(isXmlName) : this.below(baseOf(word)).length === 0) return [word];
    const { limits, onWarning } = this.options;
    const [{ prefix, names }] = listFiles([location], validateOptions({ limits, onWarning }));
    return names.map((name) => prefix + name).filter((path) => this.mayRead(path));
  }

  /** It warns of a result that is left out, but not of what lies beside one. */
  private mayRead(path: string): boolean {
    if (!this.paths.includes(realPath(path))) return !this.isCompanion(path);
    const reason = hinted`${quotedName(path)} is not read, since this ${CALL} writes it`;
    this.options.onWarning?.(new XmlError("ERR_XML_SOURCE", reason));
    return false;
  }

  private isCompanion(path: string): boolean {
    return COMPANION.test(path) && this.paths.includes(realPath(path.replace(COMPANION, "")));
  }

  /**
   * Whether a named source is there only because a shell has expanded a glob over this job's files: redirected output,
   * or what a stopped run of `resume` has left.
   */
  private isByproduct(path: string): boolean {
    const { output } = this;
    if (output === undefined) return this.isToStandardOutput && isSameFile(path, STANDARD_OUTPUT);
    return this.options.resume === true && this.isCompanion(path) && existsSync(companionOf(output, ".checkpoint"));
  }

  /** Those that are below the folder, or will be. */
  private below(folder: string): string[] {
    const prefix = join(realPath(folder), sep);
    return this.paths.filter((path) => path.startsWith(prefix));
  }
}

export const withoutOutput = (source: Source, target: Destination, options: ConvertOptions = {}): Source =>
  new OwnFiles(target, options).excludeFrom(source);
