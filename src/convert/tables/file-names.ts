// The paths that a template such as `out/{table}.csv` stands for.

import { sep } from "node:path";
import { cutName, NAME_BYTES } from "../../output/replace.js";
import { badOption, quoted } from "../../util/errors.js";

const PLACEHOLDER = "{table}";
const SEPARATOR = sep === "/" ? /\//g : /[\\/]/g;

/** A name that is too long for a file or folder is cut. */
export function pathOfTable(template: string, name: string): string {
  if (/^\.{0,2}$|[\\/\0]/.test(name)) throw badOption(`A file cannot be named after the table ${quoted(name)}`);
  const fill = (segment: string) => {
    const around = segment.split(PLACEHOLDER);
    if (around.length === 1) return segment;
    const room = Math.floor((NAME_BYTES - Buffer.byteLength(around.join(""))) / (around.length - 1));
    return around.join(Buffer.byteLength(name) <= room ? name : cutName(name, room));
  };
  return template.split(SEPARATOR).map(fill).join(sep);
}

/** What the lock and the state are named after: a path in the folder that all tables are below. */
export function pathOfAllTables(template: string): string {
  const start = template.indexOf(PLACEHOLDER);
  return template.slice(0, start) + template.slice(start).replace(SEPARATOR, "%2F");
}
