// Fields for the values around the records: each ancestor's attributes, and what comes in it before a record and does
// not repeat. For <invoice no="7"><seller>A</seller><line/></invoice>, a line gets `invoice: { no, seller }`.

import { NOTHING } from "../../api/record-cursor.js";
import { readersOf } from "../../api/row-readers.js";
import { openCursor } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import type { Interceptor } from "../../engine/match/matcher.js";
import { Targets } from "../../engine/match/targets.js";
import type { Source } from "../../input/source.js";
import { compilePattern, stepsFrom } from "../../selector/pattern.js";
import type { Selector } from "../../selector/selector.js";
import type { Node } from "../../tree/node.js";
import { localNameOf } from "../../util/grammar.js";
import type { FieldJson } from "../saved.js";
import { bindFields } from "./bind.js";
import { isInlineSchema, isListItem } from "./conventions.js";
import { countNodes } from "./counting.js";
import { MAX_NAMES } from "./levels.js";
import type { CanonicalNames } from "./namespaces.js";
import { type AttributeCount, OTHERS, PathCount } from "./path-count.js";
import type { PathStatistics } from "./path-statistics.js";
import { stepTo } from "./records.js";
import { fieldsFor } from "./shape.js";
import { countingVisitor } from "./survey.js";

/** Is counted in the place of each record. */
const RECORD = "#record";
const SCHEMA_HINT = /:(schemaLocation|noNamespaceSchemaLocation)$/;

/** Where the records are in some path statistics. */
export interface Surroundings {
  readonly records: readonly PathCount[];
  /** The records' local names. A field for a sibling of that name would find the records too. */
  readonly names: ReadonlySet<string>;
  /** Those of the statistics. */
  readonly canonical: CanonicalNames | null;
  /** Whether `varies` of the values can be trusted. */
  readonly knowsVariation: boolean;
}

const pathsIn = (path: PathCount): PathCount[] => [path, ...[...path.children.values()].flatMap(pathsIn)];

/** Counts all that lies around the first `limit` records. Of those, it counts only the ones that hold others. */
export async function surveySurroundings(
  source: Source,
  pattern: Selector,
  statistics: PathStatistics,
  options: StreamOptions,
  limit: number,
): Promise<Surroundings> {
  const paths = compilePattern(pattern, null, null, 0).map(stepsFrom);
  const nesting = paths.filter((steps) => steps.some(({ isAnyDepth }) => isAnyDepth));
  const mayBeNested = (name: string) => nesting.some((steps) => steps[steps.length - 1].couldMatch(name));
  const nested = new Targets(mayBeNested);
  const visitor = countingVisitor(statistics);
  const names = new Set<string>();
  let count = 0;
  const mark = (name: string) => {
    names.add(localNameOf(name));
    statistics.open(RECORD, statistics.top.scope);
    statistics.end();
  };
  const interceptor: Interceptor = (tape, start) => {
    if (count + 1 >= limit || (nesting.length > 0 && nested.mayBeInside(tape, start))) return false;
    mark(tape.nameAt(start));
    return ++count > 0;
  };
  const countRecord = (record: Node) => {
    const markInner = (element: Node) => element !== record && mayBeNested(element.name) && mark(element.name);
    mark(record.name);
    if ([...record.traverse()].some((element) => element !== record && mayBeNested(element.name)))
      countNodes(statistics, record, markInner);
  };
  const cursor = openCursor(source, readersOf(pattern), options, { visitor, interceptor, visitsRecords: false });
  try {
    await cursor.drive(() => {
      for (; count < limit; count++) {
        const record = cursor.take();
        if (record === NOTHING) return false;
        countRecord(record as Node);
      }
      return true;
    });
  } finally {
    visitor.finish();
    await cursor.pump.close();
  }
  return {
    records: pathsIn(statistics.top).filter(({ name }) => name === RECORD),
    names,
    canonical: statistics.names,
    knowsVariation: true,
  };
}

/** The elements of one name, with as many more of that name between them and a record. */
interface Ancestor {
  readonly name: string;
  /** 1 for the nearest of its name. */
  readonly position: number;
  readonly paths: Set<PathCount>;
  /** How far it is above the records. */
  readonly levels: Set<number>;
  recordPaths: number;
}

/** The outermost come first. */
function ancestorsOf(records: readonly PathCount[]): Ancestor[] {
  const ancestors = new Map<string, Ancestor>();
  for (const record of records) {
    const seen: string[] = [];
    for (let at = record.parent; at?.parent; at = at.parent) {
      const { name } = at;
      const level = seen.push(name);
      const position = seen.filter((other) => other === name).length;
      const key = `${position} ${name}`;
      if (!ancestors.has(key))
        ancestors.set(key, { name, position, paths: new Set(), levels: new Set(), recordPaths: 0 });
      const ancestor = ancestors.get(key) as Ancestor;
      ancestor.paths.add(at);
      ancestor.levels.add(level);
      ancestor.recordPaths++;
    }
  }
  const levelOf = ({ levels }: Ancestor) => Math.max(...levels);
  return [...ancestors.values()].filter(({ name }) => name !== OTHERS).sort((a, b) => levelOf(b) - levelOf(a));
}

/** The names of the children that have come before one of these, in some element. */
function namesBefore({ children }: PathCount, names: ReadonlySet<string>): Set<string> {
  const found = new Set(names);
  for (const name of found) for (const child of children.values()) if (child.followers.has(name)) found.add(child.name);
  return found;
}

type IsWanted = (value: PathCount | AttributeCount) => boolean;

/** A copy with only the wanted values that occur at most once. Null if there are none. */
function singleValuesOf(path: PathCount, isWanted: IsWanted, children = [...path.children.values()]): PathCount | null {
  const copy = Object.assign(new PathCount(path.name, path.parent), { count: path.count, mayBeNil: path.mayBeNil });
  for (const attribute of path.dataAttributes)
    if (attribute.name !== OTHERS && !SCHEMA_HINT.test(attribute.name) && isWanted(attribute))
      copy.attributes.set(attribute.name, attribute);
  for (const child of children.slice(0, MAX_NAMES)) {
    if (child.repeats || child.name === OTHERS || child.isUnseen || isInlineSchema(child)) continue;
    const isValue = child.isMixed || child.children.size === 0;
    const kept = !isValue
      ? singleValuesOf(child, isWanted)
      : (isWanted(child) || child.dataAttributes.some(isWanted)) && child;
    if (kept) copy.children.set(child.name, kept);
  }
  return copy.attributes.size + copy.children.size > 0 ? copy : null;
}

/** Makes fields read only an element's own text. With a new child, `<qty>5<note>3</note></qty>` would else be 53. */
export const withOwnTexts = (fields: readonly FieldJson[]): FieldJson[] =>
  fields.map((field) => {
    const { mapping, selector } = field;
    if (mapping) return { ...field, mapping: { ...mapping, fields: withOwnTexts(mapping.fields) } };
    return /^(?:@|\.$|text\(\)|self::)/.test(selector) ? field : { ...field, selector: `${selector}/text()` };
  });

export interface ParentOptions {
  /** Every value is text. */
  readonly text: boolean;
  /** Leaves out the values that all records share. */
  readonly onlyVarying: boolean;
}

/** A struct for each ancestor that has values. Their keys may clash. */
export function parentFields(
  pattern: Selector,
  { records, names, canonical, knowsVariation }: Surroundings,
  { text, onlyVarying }: ParentOptions,
): FieldJson[] {
  const { syntax } = pattern;
  const isPlainPath =
    syntax.type === "path" &&
    syntax.isAbsolute &&
    syntax.steps.every((step) => step.type === "axis" && step.axis === "child");
  const ancestors = ancestorsOf(records);
  const onTheWay = new Set([...records, ...ancestors.flatMap(({ paths }) => [...paths])]);
  const fields = ancestors.flatMap(({ name, position, paths, levels, recordPaths }): FieldJson[] => {
    const path = PathCount.merged([...paths], name);
    const isAboveAll = recordPaths === records.length;
    // A list of one must give the columns that a longer one would.
    const takesAll = !onlyVarying || !isAboveAll || (path.count === 1 && isListItem(path));
    const isWanted: IsWanted = ({ count, values }) =>
      takesAll ||
      (path.count > 1 && (!knowsVariation || values.varies || count < path.count || values.count % count > 0));
    const children = [...paths].flatMap((one) => [...one.children.values()]);
    const ways = new Set(children.filter((child) => onTheWay.has(child)).map((child) => child.name));
    const before = namesBefore(path, ways);
    const headers = [...path.children.values()].filter(
      (child) => before.has(child.name) && !ways.has(child.name) && !names.has(localNameOf(child.name)),
    );
    const values = singleValuesOf(path, isWanted, headers);
    if (!values) return [];
    const [level] = levels;
    // Fixed steps up let the matcher pass over more.
    const selector =
      isPlainPath && isAboveAll && levels.size === 1
        ? Array(level).fill("..").join("/")
        : `ancestor::${stepTo(name)}[${position}]`;
    const mapping = { pattern: "*", fields: fieldsFor(values, false, { text, strictCounts: false, names: canonical }) };
    return [{ key: localNameOf(name) + (position > 1 ? `_${position}` : ""), count: "optional", selector, mapping }];
  });
  return canonical ? bindFields(fields, canonical) : fields;
}
