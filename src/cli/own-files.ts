// The files that a command writes, which it must not take for sources.

import { existsSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { badOption } from "../base/errors.js";
import { isSameFile, type Written } from "../write/overwrite.js";
import { companionOf, isSpecial } from "../write/replace.js";
import type { OutputFlags } from "./printer.js";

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
const MOST_LINKS = 40;

/** Unlike `realPath`, it also follows a link to a file that is not there yet. */
function linkTarget(path: string, links = 0): string {
  try {
    if (links === MOST_LINKS) return path;
    return linkTarget(resolve(realpathSync.native(dirname(path)), readlinkSync(path)), links + 1);
  } catch {
    return path;
  }
}

/** The files that `--resume` writes beside -o and --rejects. */
function resumeFiles({ output, rejects, resume }: OutputFlags): string[] {
  if (!resume || output === undefined) return [];
  const state = companionOf(output, ".checkpoint");
  const beside = (path: string) => [
    companionOf(path, ".lock"),
    companionOf(path, ".partial"),
    companionOf(linkTarget(path), ".partial"),
  ];
  return [state, companionOf(state, ".tmp"), ...beside(output), ...(rejects === undefined ? [] : beside(rejects))];
}

export function writtenFiles(flags: OutputFlags): Written[] {
  const { output, rejects } = flags;
  return [
    { file: output ?? STANDARD_OUTPUT, label: "The output", mayBeOnlySource: true },
    ...(rejects === undefined ? [] : [{ file: rejects, label: "--rejects" }]),
    ...resumeFiles(flags).map((file) => ({ file, label: "A file of --resume" })),
  ];
}

export class OwnFiles {
  private readonly paths: readonly string[];
  private readonly flags: OutputFlags;

  constructor(flags: OutputFlags) {
    const { output, rejects } = flags;
    this.flags = flags;
    // Where the system tells, /dev/stdout leads to the file that the shell has redirected to.
    const paths = [output ?? "/dev/stdout", rejects ?? []].flat().map((path) => realPath(linkTarget(path)));
    if (paths[0] === paths[1] && output !== undefined) throw badOption("-o and --rejects need two different files");
    if (output === undefined && rejects !== undefined && !isSpecial(rejects) && isSameFile(rejects, STANDARD_OUTPUT))
      throw badOption("--rejects would replace the file that standard output goes to");
    if (resumeFiles(flags).some((file) => paths.includes(realPath(file))))
      throw badOption("-o and --rejects cannot name a file that --resume writes beside the other");
    this.paths = paths.filter((path) => !/^\/(dev|proc)\/(?!shm\/)/.test(path));
  }

  /**
   * Whether a named source is there only because the shell has expanded a glob over this command's files: redirected
   * output, or what a stopped run of `--resume` has left.
   */
  isByproduct(path: string): boolean {
    const { output, resume } = this.flags;
    if (output === undefined) return isSameFile(path, STANDARD_OUTPUT);
    return resume === true && this.kindOf(path) === "companion" && existsSync(companionOf(output, ".checkpoint"));
  }

  /** Whether it is one of them, or belongs to one. */
  kindOf(path: string): "result" | "companion" | null {
    if (this.paths.includes(realPath(path))) return "result";
    return COMPANION.test(path) && this.paths.includes(realPath(path.replace(COMPANION, ""))) ? "companion" : null;
  }

  /** Those that are below the folder, or will be. */
  below(folder: string): string[] {
    const prefix = join(realPath(folder), sep);
    return this.paths.filter((path) => path.startsWith(prefix));
  }
}
