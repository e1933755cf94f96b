// The `extract` arguments for what looks like a document's record.

import { declaredPrefix } from "../grammar.js";
import { OTHERS, type PathCount } from "./census.js";

const MOST_FIELDS = 8;

const named = (path: PathCount): PathCount[] => [...path.children.values()].filter((child) => child.name !== OTHERS);
const heaviest = (path: PathCount): PathCount | undefined => named(path).sort((a, b) => b.weight - a.weight)[0];

/** The outermost element that repeats, on the way to where most of the document is. A few groups around many are passed. */
function likelyRecord(top: PathCount): PathCount | undefined {
  let record: PathCount | undefined;
  for (let path = heaviest(top); path; path = heaviest(path)) {
    if (path.repeats && (!record || (path.count >= record.count * 50 && path.weight >= record.weight * 0.9)))
      record = path;
  }
  return record ?? heaviest(top);
}

interface Field {
  readonly steps: readonly string[];
  readonly isList: boolean;
}

/** The values in a record, the shallowest first. */
function fieldsOf(record: PathCount): Field[] {
  const fields: Field[] = [];
  const queue = [{ path: record, steps: [] as string[], isList: false }];
  for (const { path, steps, isList } of queue) {
    if (path.sample) fields.push({ steps: steps.length > 0 ? steps : ["."], isList });
    for (const name of path.attributes.keys())
      if (name !== OTHERS && declaredPrefix(name) === null) fields.push({ steps: [...steps, `@${name}`], isList });
    for (const child of named(path))
      queue.push({ path: child, steps: [...steps, child.name], isList: isList || child.repeats });
  }
  return fields.slice(0, MOST_FIELDS);
}

export function suggestedArguments(top: PathCount): string[] {
  const record = likelyRecord(top);
  if (!record) return [];
  let pattern = "";
  for (let path = record; path.parent; path = path.parent) pattern = `/${path.name}${pattern}`;
  if (record.children.has(OTHERS) && !record.repeats) return [`${pattern}/*`];

  const taken = new Set<string>();
  const flags = fieldsOf(record).flatMap(({ steps, isList }) => {
    const words = steps.map((step) => (step === "." ? record.name : step.replace("@", "")));
    let name = taken.has(words[words.length - 1]) ? words.join("_") : words[words.length - 1];
    while (taken.has(name)) name += "_";
    taken.add(name);
    return ["-f", `${name}${isList ? "[]" : ""}=${steps.join("/")}`];
  });
  return [pattern, ...flags];
}
