import { Census, type Room } from "../infer/census.js";
import { countDocuments } from "../infer/counting.js";
import { OTHERS, type PathCount } from "../infer/path-count.js";
import { SAMPLE_LENGTH } from "../infer/values.js";
import { settingsOf } from "../options/settings.js";
import { AsyncPump } from "../pump/async-pump.js";
import { originOf } from "../source/source.js";
import { argumentsOf, type SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { sourceOf } from "./sources.js";
import { suggestionFor } from "./suggestion.js";
import { shellWord, widthOf } from "./terminal.js";

type Line = readonly [label: string, count: number, sample: string];

const WIDEST_LABEL = 60;
const MOST_NAMED = 5;
const ROOM: Room = { paths: 2000, children: 100, attributes: 40 };

function linesBelow(path: PathCount, margin: string): Line[] {
  if (path.name === OTHERS) return [];
  const attributes = [...path.attributes.values()].map((count) => ({ ...count, name: `@${count.name}`, child: null }));
  const children = [...path.children.values()].map((child) => ({ ...child, child }));
  return [...attributes, ...children].flatMap(({ name, count, values, child }, index, all) => {
    const [branch, below] = !path.parent ? ["", ""] : index < all.length - 1 ? ["├─ ", "│  "] : ["└─ ", "   "];
    const label = margin + branch + name + (name.endsWith(OTHERS) ? " (others)" : "");
    const sample = name.endsWith(OTHERS) ? "" : values.sample;
    return [[label, count, sample] as const, ...(child ? linesBelow(child, margin + below) : [])];
  });
}

function table(lines: readonly Line[]): string {
  const labelWidth = Math.min(
    WIDEST_LABEL,
    lines.reduce((most, [label]) => Math.max(most, widthOf(label)), 0),
  );
  const counts = lines.map(([, count]) => count.toLocaleString("en"));
  const countWidth = counts.reduce((most, count) => Math.max(most, count.length), 0);
  const row = ([label, , sample]: Line, index: number) => {
    const characters = [...sample];
    const shown = characters.length > SAMPLE_LENGTH ? `${characters.slice(0, SAMPLE_LENGTH - 1).join("")}…` : sample;
    return `${label}${" ".repeat(Math.max(0, labelWidth - widthOf(label)))}  ${counts[index].padStart(countWidth)}  ${shown}`.trimEnd();
  };
  return lines.map(row).join("\n");
}

function noteOnLeftOut(selectors: readonly string[]): string {
  if (selectors.length === 0) return "";
  const named = selectors.length > MOST_NAMED ? [...selectors.slice(0, MOST_NAMED), OTHERS] : selectors;
  return `. These are left out below: ${named.join(", ")}. Add those that you need with -f`;
}

/** A path that begins with a dash would be taken for a flag. A dash alone is standard input. */
const unlikeFlag = (source: string): string => (/^-./s.test(source) ? `./${source}` : source);

export async function outline(sources: readonly string[], flags: SharedFlags, job: Job): Promise<string> {
  const census = new Census(ROOM, true);
  const pump = new AsyncPump(originOf(sourceOf(sources, {}, job)), settingsOf(job.options));
  pump.listen(job.excerpts);
  const isWhole = await countDocuments(pump, census, flags.limit ?? Infinity);
  const { words, leftOut } = suggestionFor(census.top, isWhole);
  const command = (name: string, ...rest: readonly string[]) =>
    `  ${["xml-node-stream", name, ...sources.map(unlikeFlag), ...rest, ...argumentsOf(flags)].map(shellWord).join(" ")}`;
  const lines = [
    table(linesBelow(census.top, "")),
    "",
    ...(isWhole ? [] : [`This is only the first ${flags.limit} elements, so \`extract\` takes any child for a list.`]),
    "To get the likely records as a table, with all their values:",
    command("convert", "-r", words[0]),
    `Or to choose the fields yourself${noteOnLeftOut(leftOut)}:`,
    command("extract", ...words),
  ];
  return `${lines.join("\n")}\n`;
}
