// The `extract` arguments for what looks like a document's record.

import { declaredPrefix, isName } from "../base/grammar.js";
import { OTHERS, type PathCount } from "./census.js";

const MOST_FIELDS = 8;

const named = (path: PathCount): PathCount[] => [...path.children.values()].filter((child) => child.name !== OTHERS);
const heaviest = (path: PathCount): PathCount | undefined => named(path).sort((a, b) => b.weight - a.weight)[0];

/** Of several documents, each is a record itself, as an invoice is, unless it is only a wrapper around these. */
function isNearlyAll(record: PathCount): boolean {
  let beside = 0;
  for (let path = record; path.parent?.parent; path = path.parent)
    beside += path.parent.weight - path.parent.count - path.weight;
  return beside <= record.weight * 0.1;
}

/** The outermost element that repeats, on the way to where most of the document is. A few groups around many are passed. */
function likelyRecord(top: PathCount): PathCount | undefined {
  let record: PathCount | undefined;
  for (let path = heaviest(top); path; path = heaviest(path)) {
    if (path.repeats && (!record || (path.count >= record.count * 50 && path.weight >= record.weight * 0.9)))
      record = path;
    if (record && path.isProse) break;
  }
  if (record && top.count > 1 && !isNearlyAll(record)) return heaviest(top);
  return record ?? heaviest(top);
}

interface Field {
  readonly steps: readonly string[];
  readonly isList: boolean;
}

/** The values in a record, the shallowest first. Prose is one value, with the words of the elements inside it. */
function fieldsOf(record: PathCount): Field[] {
  const fields: Field[] = [];
  const queue = [{ path: record, steps: [] as string[], isList: false, isInProse: false }];
  for (const { path, steps, isList, isInProse } of queue) {
    if (path.sample && !isInProse) fields.push({ steps: steps.length > 0 ? steps : ["."], isList });
    for (const name of path.attributes.keys())
      if (name !== OTHERS && declaredPrefix(name) === null) fields.push({ steps: [...steps, `@${name}`], isList });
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

/** XML allows names, such as `a:b:c`, that are no step of a selector. */
function stepTo(step: string): string {
  const [, axis, name] = /^(@?)(.*)$/s.exec(step) as RegExpExecArray;
  const parts = name.split(":");
  return step === "." || (parts.length <= 2 && parts.every(isName)) ? step : `${axis}*[name()="${name}"]`;
}

const selectorOf = ({ steps }: Field): string => steps.map(stepTo).join("/");

export interface Suggestion {
  /** The pattern, and the flags of its fields. */
  readonly words: readonly string[];
  /** The selectors of the record's other values; `OTHERS` stands for those that were not told apart. */
  readonly leftOut: readonly string[];
}

/** `hasSeenAll` says whether the census is of the whole document. If not, any element may yet repeat. */
export function suggestionFor(top: PathCount, hasSeenAll: boolean): Suggestion {
  const record = likelyRecord(top);
  if (!record) return { words: ["/*"], leftOut: [] };
  let pattern = "";
  for (let path = record; path.parent; path = path.parent) pattern = `/${stepTo(path.name)}${pattern}`;
  if (record.children.has(OTHERS) && !record.repeats) return { words: [`${pattern}/*`], leftOut: [] };

  const fields = fieldsOf(record);
  const taken = new Set<string>();
  const flags = fields.slice(0, MOST_FIELDS).flatMap((field) => {
    const words = field.steps.map((step) => (step === "." ? record.name : step.replace("@", "")));
    let name = taken.has(words[words.length - 1]) ? words.join("_") : words[words.length - 1];
    while (taken.has(name)) name += "_";
    taken.add(name);
    const isList = field.isList || (!hasSeenAll && !/^[.@]/.test(field.steps[0]));
    return ["-f", `${name}${isList ? "[]" : ""}=${selectorOf(field)}`];
  });
  const leftOut = fields.slice(MOST_FIELDS).map(selectorOf);
  return { words: [pattern, ...flags], leftOut: hasOthers(record) ? [...leftOut, OTHERS] : leftOut };
}
