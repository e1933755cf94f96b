// The pattern and the fields of what looks like a document's records.

import { OTHERS, PathCount } from "./path-count.js";
import { likelyRecords, patternOf, stepTo } from "./records.js";

const named = (path: PathCount): PathCount[] => [...path.children.values()].filter((child) => child.name !== OTHERS);

interface Field {
  readonly steps: readonly string[];
  readonly isList: boolean;
}

/** The values in a record, the shallowest first. Mixed content is one value, including its child elements' text. */
function fieldsOf(record: PathCount): Field[] {
  const fields: Field[] = [];
  const queue = [{ path: record, steps: [] as string[], isList: false, isInMixed: false }];
  for (const { path, steps, isList, isInMixed } of queue) {
    if ((path.values.count > 0 || path.isMixed) && !isInMixed)
      fields.push({ steps: steps.length > 0 ? steps : ["."], isList });
    for (const { name } of path.dataAttributes)
      if (name !== OTHERS) fields.push({ steps: [...steps, `@${name}`], isList });
    for (const child of named(path))
      queue.push({
        path: child,
        steps: [...steps, child.name],
        isList: isList || child.repeats,
        isInMixed: isInMixed || path.isMixed,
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

/** A value that `outline` found in the likely records. */
export interface SuggestedField {
  /** Unique among the fields. */
  readonly name: string;
  readonly selector: string;
  /** Whether a record may have several of these values. */
  readonly isList: boolean;
}

/** The elements that `outline` takes for a document's records. */
export interface SuggestedRecords {
  readonly pattern: string;
  /** The records' values, the shallowest first. */
  readonly fields: readonly SuggestedField[];
  /** Whether the records have more values, under names that did not fit in the statistics. */
  readonly hasOtherFields: boolean;
}

/** `hasSeenAll` says whether the statistics cover the whole document. If not, any element may yet repeat. */
export function suggestRecords(top: PathCount, hasSeenAll: boolean): SuggestedRecords {
  const records = likelyRecords(top);
  const record = PathCount.merged(records);
  const ownName = record.name === OTHERS ? "value" : record.name;
  const taken = new Set<string>();
  const fields = fieldsOf(record).map((field) => {
    const words = field.steps.map((step) => (step === "." ? ownName : step.replace("@", "")));
    let name = taken.has(words[words.length - 1]) ? words.join("_") : words[words.length - 1];
    while (taken.has(name)) name += "_";
    taken.add(name);
    const isList = field.isList || (!hasSeenAll && !/^[.@]/.test(field.steps[0]));
    return { name, selector: selectorOf(field), isList };
  });
  return { pattern: patternOf(records), fields, hasOtherFields: hasOthers(record) };
}
