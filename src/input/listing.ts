// From the folders, globs, paths and URLs of `{ files }` to a list of files.

import type { Dirent, Stats } from "node:fs";
import { quotedName, XmlError } from "../util/errors.js";
import { type Limits, overLimit } from "../util/limits.js";
import { isGlob, isMacAttributes, isXmlName } from "./file-names.js";
import { globMatcher } from "./glob.js";
import { badSource, type Group, type Location } from "./source.js";

interface ListSettings {
  readonly limits: Limits;
  readonly onWarning?: ((warning: XmlError) => void) | null;
}

interface Choice {
  takes(name: string): boolean;
  enters(name: string, depth: number): boolean;
}

const ARCHIVE = /\.(zip|tar|tgz|tar\.\w+|7z|rar)$/i;
const SLASH_OUTSIDE_BRACES = /\/(?![^{]*\})/;

const fileSystem = () => process.getBuiltinModule("node:fs");
const paths = () => process.getBuiltinModule("node:path");

/** Null if `stat` fails. Opening the file will report why. */
function statsOf(path: string): Stats | null {
  try {
    return fileSystem().statSync(path);
  } catch {
    return null;
  }
}

class Lister {
  private readonly settings: ListSettings;
  private count = 0;

  constructor(settings: ListSettings) {
    this.settings = settings;
  }

  group(location: Location): Group {
    if (location.kind === "url") return { prefix: "", names: [location.url.origin + location.url.pathname], location };
    const given = location.path;
    const path = typeof given === "string" ? given : process.getBuiltinModule("node:url").fileURLToPath(given);
    const stats = statsOf(path);
    if (stats?.isDirectory()) return this.folder(path);
    if (!stats && isGlob(path)) return this.glob(path);
    const name = paths().basename(path);
    return { prefix: path.slice(0, path.lastIndexOf(name)), names: [name], ...(!stats?.isFile() && { location }) };
  }

  warn(reason: string): void {
    this.settings.onWarning?.(new XmlError("ERR_XML_SOURCE", reason));
  }

  private folder(path: string): Group {
    const prefix = path.endsWith("/") || path.endsWith(paths().sep) ? path : `${path}/`;
    const takes = (name: string) => {
      if (isXmlName(name)) return true;
      if (ARCHIVE.test(name))
        this.warn(`The archive ${quotedName(prefix + name)} is passed over; to read it, name it or use a glob`);
      return false;
    };
    const names = this.below(prefix, { takes, enters: () => true });
    if (names.length > 0) return { prefix, names };
    throw badSource(`The folder ${quotedName(path)} has no files that end in .xml; for others, use a glob`);
  }

  private glob(glob: string): Group {
    const segments = glob.replaceAll(paths().sep, "/").split(SLASH_OUTSIDE_BRACES);
    let prefix = "";
    while (segments.length > 1 && (!isGlob(segments[0]) || statsOf(prefix + segments[0])))
      prefix += `${segments.shift()}/`;
    const matchers = segments.map(globMatcher);
    const anyDepthFrom = segments.findIndex((segment) => /\*\*|\//.test(segment));
    const enters = (name: string, depth: number) =>
      (anyDepthFrom >= 0 && depth >= anyDepthFrom) || (depth < segments.length - 1 && matchers[depth](name));
    const names = statsOf(prefix || ".") ? this.below(prefix, { takes: globMatcher(segments.join("/")), enters }) : [];
    if (names.length > 0) return { prefix, names };
    throw badSource(`No file matches ${quotedName(glob)}`);
  }

  private below(prefix: string, choice: Choice): string[] {
    const fs = fileSystem();
    const { limits } = this.settings;
    const names: string[] = [];
    const seen = new Set<string>();
    const visit = (folder: string, around: readonly string[]) => {
      const real = fs.realpathSync(prefix + folder || ".");
      if (around.includes(real)) return;
      if (seen.has(real)) this.warn(`A link leads to the folder ${quotedName(real)}, which is read twice`);
      seen.add(real);
      for (const entry of entriesIn(real)) {
        const name = folder + entry.name;
        const kind = entry.isSymbolicLink() ? statsOf(prefix + name) : entry;
        if (kind?.isDirectory()) {
          if (choice.enters(entry.name, around.length)) visit(`${name}/`, [...around, real]);
        } else if (isMacAttributes(name) || !choice.takes(name)) continue;
        else if (kind && !kind.isFile())
          this.warn(`${quotedName(prefix + name)} is no ordinary file, and is passed over`);
        else if (++this.count > limits.entries) throw overLimit(limits, "entries");
        else names.push(name);
      }
    };
    visit("", []);
    return names.sort();
  }
}

function* entriesIn(path: string): Generator<Dirent> {
  const folder = fileSystem().opendirSync(path, { bufferSize: 1024 });
  try {
    for (let entry = folder.readSync(); entry; entry = folder.readSync()) yield entry;
  } finally {
    folder.closeSync();
  }
}

export function listFiles(locations: readonly Location[], settings: ListSettings): Group[] {
  const lister = new Lister(settings);
  const groups = locations.map((location) => lister.group(location));
  if (groups.length === 1 || !settings.onWarning) return groups;
  const seen = new Set<string>();
  for (const { prefix, names, location } of groups) {
    for (const name of names) {
      const whole = location?.kind === "url" ? location.url.href : paths().resolve(prefix + name);
      if (seen.has(whole)) lister.warn(`${quotedName(prefix + name)} is named twice, and so is read twice`);
      seen.add(whole);
    }
  }
  return groups;
}

export const sizeOf = (path: string): number => statsOf(path)?.size ?? 0;

/** Null when a URL or a pipe is among them. */
export function totalSize(groups: readonly Group[]): number | null {
  if (groups.some((group) => group.location)) return null;
  let total = 0;
  for (const { prefix, names } of groups) for (const name of names) total += sizeOf(prefix + name);
  return total;
}
