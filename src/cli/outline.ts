import { Census, OTHERS, type PathCount, SAMPLE_LENGTH } from "./census.js";
import { argumentsOf, type SharedFlags } from "./flags.js";
import type { Job } from "./job.js";
import { sourceOf } from "./sources.js";
import { suggestionFor } from "./suggestion.js";
import { survey } from "./survey.js";
import { shellWord, widthOf } from "./terminal.js";

type Line = readonly [label: string, count: number, sample: string];

const WIDEST_LABEL = 60;
const MOST_NAMED = 5;

function linesBelow(path: PathCount, margin: string): Line[] {
  const attributes = [...path.attributes].map(([name, { count, sample }]) => ({
    name: `@${name}`,
    count,
    sample,
    child: null,
  }));
  const children = [...path.children.values()].map((child) => ({ ...child, child }));
  return [...attributes, ...children].flatMap(({ name, count, sample, child }, index, all) => {
    const [branch, below] = !path.parent ? ["", ""] : index < all.length - 1 ? ["├─ ", "│  "] : ["└─ ", "   "];
    const label = margin + branch + name + (name.endsWith(OTHERS) ? " (others)" : "");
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
  return `\nThe records have more fields, which are left out below: ${named.join(", ")}. Add those that you need with -f.`;
}

export async function outline(sources: readonly string[], flags: SharedFlags, job: Job): Promise<string> {
  const census = new Census();
  const isWhole = await survey(sourceOf(sources, {}, job), job, { left: flags.limit ?? Infinity }, census);
  const { words, leftOut } = suggestionFor(census.top, isWhole);
  const command = ["xml-node-stream", "extract", ...sources, ...words, ...argumentsOf(flags)].map(shellWord).join(" ");
  const note = isWhole ? "" : `\nThis is only the first ${flags.limit} elements, so any child is taken for a list.`;
  return `${table(linesBelow(census.top, ""))}\n${note}${noteOnLeftOut(leftOut)}\nTo get the likely records:\n  ${command}\n`;
}
