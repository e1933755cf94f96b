// A local schema names local files, and one from a URL files of that origin.

import type { Origin } from "../input/source.js";
import { quotedName } from "../util/errors.js";
import { hinted, option, type Reason } from "../util/hints.js";

function urlOfPath(path: string | URL): URL {
  if (path instanceof URL) return path;
  const escaped = (text: string) => text.replace(/[%#?\t\n\r]/g, encodeURIComponent);
  const isAbsolute = /^([a-z]:)?[\\/]/i.test(path);
  return new URL(
    `file:///${escaped(isAbsolute ? path : `${globalThis.process?.cwd() ?? ""}/${path}`).replace(/^\//, "")}`,
  );
}

const urlOf = (origin: Origin): URL | null =>
  origin.kind === "path" ? urlOfPath(origin.path) : origin.kind === "url" ? origin.url : null;

/** The same for two spellings of one file's name. */
export function identityOf(origin: Origin): string | null {
  const href = urlOf(origin)?.href ?? null;
  if (href === null || origin.kind === "url") return href;
  return href.replace(/\/+/g, "/").replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Where `location` leads from a file, or why it may not be opened. */
export function besideFile(from: Origin, location: string | null): Origin | { failure: Reason } {
  if (location === null) return { failure: "no location is given" };
  const rejection = (why: string) => ({
    failure: hinted`${quotedName(location)} is not opened, since ${why}; give it with ${option("locate")}`,
  });
  const base = urlOf(from);
  if (base === null) return rejection("the schema that names it has no path or URL");
  if (!URL.canParse(location, base)) return rejection("it is no URL");
  const url = new URL(location, base);
  url.hash = "";
  if (from.kind === "url")
    return url.origin === from.url.origin ? { kind: "url", url } : rejection("it is of another origin");
  const isLocal = url.protocol === "file:" && url.host === "";
  return isLocal ? { kind: "path", path: url } : rejection("a local schema opens only local files");
}
