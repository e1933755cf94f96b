// The `extract` arguments for what looks like a document's record.

import { OTHERS, PathCount } from "../infer/path-count.js";
import { likelyRecords, patternOf, stepTo } from "../infer/records.js";

const MOST_FIELDS = 8;

const named = (path: PathCount): PathCount[] => [...path.children.values()].filter((child) => child.name !== OTHERS);

interface Field {
  readonly steps: readonly string[];
  readonly isList: boolean;
}

/** The values in a record, the shallowest first. Prose is one value, with the words of the elements inside it. */
function fieldsOf(record: PathCount): Field[] {
  const fields: Field[] = [];
  const queue = [{ path: record, steps: [] as string[], isList: false, isInProse: false }];
  for (const { path, steps, isList, isInProse } of queue) {
    if ((path.values.count > 0 || path.isProse) && !isInProse)
      fields.push({ steps: steps.length > 0 ? steps : ["."], isList });
    for (const { name } of path.dataAttributes)
      if (name !== OTHERS) fields.push({ steps: [...steps, `@${name}`], isList });
    for (const child of named(path))
      queue.push({
        path: child,
        steps: [...steps, child.name],
        isList: isList || child.repeats,
        isInProse: isInProse || path.isProse,
      });
  }
  return fields;
}

const hasOthers = (path: PathCount): boolean =>
  path.attributes.has(OTHERS) || path.children.has(OTHERS) || named(path).some(hasOthers);

const selectorOf = ({ steps }: Field): string =>
  steps
    .map((step) => (step === "." ? step : step.startsWith("@") ? `@${stepTo(step.slice(1))}` : stepTo(step)))
    .join("/");

export interface Suggestion {
  /** The pattern, and the flags of its fields. */
  readonly words: readonly string[];
  /** The selectors of the record's other values; `OTHERS` stands for those that were not told apart. */
  readonly leftOut: readonly string[];
}

/** `hasSeenAll` says whether the census is of the whole document. If not, any element may yet repeat. */
export function suggestionFor(top: PathCount, hasSeenAll: boolean): Suggestion {
  const records = likelyRecords(top);
  const pattern = patternOf(records);
  const record = PathCount.merged(records);
  const fields = fieldsOf(record);
  const ownName = record.name === OTHERS ? "value" : record.name;
  const taken = new Set<string>();
  const flags = fields.slice(0, MOST_FIELDS).flatMap((field) => {
    const words = field.steps.map((step) => (step === "." ? ownName : step.replace("@", "")));
    let name = taken.has(words[words.length - 1]) ? words.join("_") : words[words.length - 1];
    while (taken.has(name)) name += "_";
    taken.add(name);
    const isList = field.isList || (!hasSeenAll && !/^[.@]/.test(field.steps[0]));
    return ["-f", `${name}${isList ? "[]" : ""}=${selectorOf(field)}`];
  });
  const leftOut = fields.slice(MOST_FIELDS).map(selectorOf);
  return { words: [pattern, ...flags], leftOut: hasOthers(record) ? [...leftOut, OTHERS] : leftOut };
}
