import { type OutlineElement, outline } from "../index.js";
import { argumentsOf, type SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { reportSourceOf } from "./sources.js";
import { shellWord, widthOf } from "./terminal.js";

type Line = readonly [label: string, count: number, sample: string];

const WIDEST_LABEL = 60;
const MAX_NAMED = 5;
const MAX_FIELDS = 8;
/** The outline's name for all that it had no room for. */
const OTHERS = "…";

function linesOf({ name, count, sample, attributes, children }: OutlineElement, branch = "", margin = ""): Line[] {
  const leaves = attributes.map((leaf) => ({ ...leaf, name: `@${leaf.name}`, attributes: [], children: [] }));
  const below = [...leaves, ...children].flatMap((child, index, all) =>
    index < all.length - 1
      ? linesOf(child, `${margin}├─ `, `${margin}│  `)
      : linesOf(child, `${margin}└─ `, `${margin}   `),
  );
  return [[branch + name + (name.endsWith(OTHERS) ? " (others)" : ""), count, sample], ...below];
}

function table(lines: readonly Line[]): string {
  const labelWidth = Math.min(
    WIDEST_LABEL,
    lines.reduce((most, [label]) => Math.max(most, widthOf(label)), 0),
  );
  const counts = lines.map(([, count]) => count.toLocaleString("en"));
  const countWidth = counts.reduce((most, count) => Math.max(most, count.length), 0);
  const row = ([label, , sample]: Line, index: number) =>
    `${label}${" ".repeat(Math.max(0, labelWidth - widthOf(label)))}  ${counts[index].padStart(countWidth)}  ${sample}`.trimEnd();
  return lines.map(row).join("\n");
}

function noteOnLeftOut(selectors: readonly string[]): string {
  if (selectors.length === 0) return "";
  const named = selectors.length > MAX_NAMED ? [...selectors.slice(0, MAX_NAMED), OTHERS] : selectors;
  return `. These are left out below: ${named.join(", ")}. Add those that you need with -f`;
}

/** A path that begins with a dash would be taken for a flag. A dash alone is standard input. */
const unlikeFlag = (source: string): string => (/^-./s.test(source) ? `./${source}` : source);

export async function printOutline(sources: readonly string[], flags: SharedFlags, job: Job): Promise<string> {
  const options = { ...job.options, excerpts: true, limit: flags.limit };
  const { roots, records, isComplete } = await outline(await reportSourceOf(sources, job), options);
  const { pattern, fields, hasOtherFields } = records;
  const fieldFlags = fields
    .slice(0, MAX_FIELDS)
    .flatMap(({ name, selector, isList }) => ["-f", `${name}${isList ? "[]" : ""}=${selector}`]);
  const leftOut = [...fields.slice(MAX_FIELDS).map(({ selector }) => selector), ...(hasOtherFields ? [OTHERS] : [])];
  const command = (name: string, ...rest: readonly string[]) =>
    `  ${["xml-node-stream", name, ...sources.map(unlikeFlag), ...rest, ...argumentsOf(flags)].map(shellWord).join(" ")}`;
  // One list of plain values fits a cell well enough.
  const lists = fields.filter(({ isList }) => isList);
  const isNested = lists.length > 1 || lists.some(({ selector }) => selector.includes("@"));
  const lines = [
    table(roots.flatMap((root) => linesOf(root))),
    "",
    ...(isComplete
      ? []
      : [`This is only the first ${flags.limit} elements, so \`extract\` takes any child for a list.`]),
    ...(isComplete && isNested
      ? [
          "The records hold lists. To get the whole document as related tables:",
          command("convert", "-o", "tables.sqlite"),
        ]
      : []),
    "To get the likely records as a table, with all their values:",
    command("convert", "-r", pattern),
    `Or to choose the fields yourself${noteOnLeftOut(leftOut)}:`,
    command("extract", pattern, ...fieldFlags),
  ];
  return `${lines.join("\n")}\n`;
}
