// The files that a command writes, which it must not take for sources.

import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { badOption } from "../base/errors.js";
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

export class OwnFiles {
  private readonly paths: readonly string[];
  private readonly rejects: string | null;

  constructor({ output, rejects }: OutputFlags) {
    // Where the system tells, this leads to the file that the shell has redirected to.
    const records = realPath(output ?? "/dev/stdout");
    this.rejects = rejects === undefined ? null : realPath(rejects);
    if (this.rejects === records && output !== undefined) throw badOption("-o and --rejects need two different files");
    this.paths = [records, this.rejects ?? []].flat().filter((path) => !/^\/(dev|proc)\/(?!shm\/)/.test(path));
  }

  isRejects(path: string): boolean {
    return realPath(path) === this.rejects;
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
