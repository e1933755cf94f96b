import { fstatSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { type Converted, type Mapping, mappingFromJSON, type TableMapping, XmlError } from "../index.js";
import { badCall, messageOf, quotedName } from "./errors.js";
import { type ExportFlags, exportRecords } from "./export.js";
import { withFlags } from "./flag-words.js";
import type { Job } from "./job.js";

export interface ConvertFlags extends ExportFlags {
  records?: string;
  mapping?: string;
  text?: boolean;
  inferTypes?: boolean;
  rescue?: boolean;
}

/** Null unless it is a regular file. */
function identityOf(file: string | number): string | null {
  try {
    const stats = typeof file === "number" ? fstatSync(file, { bigint: true }) : statSync(file, { bigint: true });
    return stats.isFile() ? `${stats.dev} ${stats.ino}` : null;
  } catch {
    return null;
  }
}

/** The library protects the other files that a job reads, but it sees only this one's content. */
function protectMapping(path: string, { output, rejects, resume }: ConvertFlags): void {
  const named = [output ?? [], rejects ?? []].flat();
  const suffixes = resume ? ["", ".partial", ".lock", ".checkpoint", ".checkpoint.tmp"] : [""];
  const written = [output ?? process.stdout.fd, ...named.flatMap((file) => suffixes.map((suffix) => file + suffix))];
  const identity = identityOf(path);
  if (identity !== null && written.map(identityOf).includes(identity))
    throw badCall("The output would replace the mapping");
}

export async function savedMapping(path: string): Promise<Mapping<unknown> | TableMapping> {
  try {
    const bytes = await readFile(path);
    // Windows PowerShell's `>` writes UTF-16.
    const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
    const json = JSON.parse(new TextDecoder(encoding).decode(bytes));
    return "tables" in Object(json) ? json : mappingFromJSON(json);
  } catch (error) {
    const message = messageOf(error instanceof XmlError ? withFlags(error) : error);
    throw badCall(`-m needs a mapping in JSON, as infer prints it, and ${quotedName(path)} is none: ${message}`);
  }
}

const figure = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");
const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

const LONGEST_PATTERN_SHOWN = 300;
/** Fewer parts than this outside the records are a mere header. */
const MUCH_OUTSIDE = 3;

/** A schema with many roots gives a pattern of many pages. */
const shortPattern = (pattern: string): string =>
  pattern.length > LONGEST_PATTERN_SHOWN
    ? `${pattern.slice(0, LONGEST_PATTERN_SHOWN)}… (\`infer\` shows all; -r names others)`
    : pattern;

function tableLines(tables: Readonly<Record<string, number>>, parents: Converted["parents"] = {}): string[] {
  const [nameWidth, countWidth] = [Object.keys(tables), Object.values(tables).map(figure)].map((texts) =>
    Math.min(40, Math.max(...texts.map((text) => text.length))),
  );
  return Object.entries(tables).map(([name, rows]) => {
    const parent = parents[name].length > 0 ? `  in ${parents[name].join(", ")}` : "";
    return `  ${name.padEnd(nameWidth)}  ${figure(rows).padStart(countWidth)}${parent}`;
  });
}

function summarize(
  { rows, columns, pattern, outside, tables, parents }: Converted,
  { withParents }: ConvertFlags,
  job: Job,
): void {
  if (tables) {
    const lines = rows > 0 ? tableLines(tables, parents) : [];
    job.say(
      [`Wrote ${counted(rows, "row")}${rows > 0 ? ` to ${counted(lines.length, "table")}:` : ""}`, ...lines].join("\n"),
    );
    return;
  }
  job.say(`Wrote ${counted(rows, "row")} of ${counted(columns, "column")}, from the records ${shortPattern(pattern)}`);
  const items = Object.entries(outside).map(
    ([name, count]) => `${name === "*" ? "others" : name.slice(0, 100)} (${figure(count)})`,
  );
  if (items.length > 0) job.say(`Outside the records, and not written: ${items.join(", ")}`);
  const left = Object.values(outside).reduce((sum, count) => sum + count, 0);
  if (left < MUCH_OUTSIDE) return;
  const advice = withParents ? "" : "--with-parents adds the values that precede the records. ";
  job.say(`${advice}Related tables hold everything: -o FILE.sqlite, or -o 'out/{table}.csv'`);
}

export async function convert(words: readonly string[], flags: ConvertFlags, job: Job): Promise<string> {
  const { records: pattern, text, rescue, mapping: path } = flags;
  if (path !== undefined && (pattern !== undefined || text))
    throw badCall("A mapping has its own pattern and types; with -m, leave out -r and --text");
  if (path !== undefined) protectMapping(path, flags);
  const mapping = path === undefined ? undefined : await savedMapping(path);
  const options = { mapping, pattern, text, inferTypes: flags.inferTypes, rescue, resumeKey: { command: "convert" } };
  return exportRecords(words, flags, options, job, (result) => summarize(result, flags, job));
}
