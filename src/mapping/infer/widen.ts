// Widening: adds fields to a mapping for what it leaves unmapped in some records, and changes none that it has.
//
// The first pass reads the records as `rescue` does, and takes path statistics of the unmapped parts, grouped by the
// struct that they are in. A second pass, with the widened mapping, finds what still does not fit.

import { stream } from "../../api/stream.js";
import type { StreamOptions } from "../../api/stream-options.js";
import type { Source } from "../../input/source.js";
import { simplePathOf } from "../../selector/simple-path.js";
import type { Node } from "../../tree/node.js";
import { cached } from "../../util/cached.js";
import { quoted, quotedName, XmlError } from "../../util/errors.js";
import { localNameOf } from "../../util/grammar.js";
import { type FieldOwner, hasFields } from "../fields.js";
import { mappingFromJSON } from "../from-json.js";
import type { Mapping } from "../mapping.js";
import { type Problem, RescuedRecord, type Unmapped } from "../rescue.js";
import type { FieldJson, MappingJson, NestedJson } from "../saved.js";
import { bindFields } from "./bind.js";
import { countNodes, declareAll } from "./counting.js";
import { quietly } from "./given-pattern.js";
import { keysOf } from "./keys.js";
import type { CanonicalNames } from "./namespaces.js";
import type { PathCount } from "./path-count.js";
import type { PathStatistics } from "./path-statistics.js";
import { rebind } from "./rebind.js";
import { stepTo } from "./records.js";
import { addedFieldsFor } from "./shape.js";
import { canBeReadAgain, SAMPLE, surveyDocuments } from "./survey.js";

/** What widening a mapping has found. */
export interface MappingChange {
  readonly kind: "added" | "rescued";
  readonly message: string;
}

export interface Widening {
  readonly reading: StreamOptions;
  readonly text: boolean;
  readonly limit: number;
  /** Gives empty statistics. */
  readonly statisticsWith: (names: CanonicalNames | null) => PathStatistics;
  readonly onChange: ((change: MappingChange) => void) | undefined;
}

/** Each site is a child of the statistics' top, which has room for this many. What is at further sites stays unmapped. */
const MAX_SITES = 300;
const MAX_PATHS_TOLD = 100;

interface Struct {
  readonly json: NestedJson;
  /** The keys that lead to it, each with a point after it. */
  readonly prefix: string;
  readonly sites: Map<string, Site>;
}

/** Elements with unmapped parts: a struct's own, or those that these steps lead to from there. */
interface Site {
  /** Its name in the statistics. */
  readonly id: string;
  readonly steps: readonly string[];
  /** A child of such a name is unmapped only because of a predicate. A new field would take the mapped ones too. */
  readonly namesWithFields: ReadonlySet<string>;
  repeats: boolean;
  last: { readonly start: Node; readonly element: Node } | null;
}

function structsOf(mapping: FieldOwner, json: NestedJson, prefix = ""): [FieldOwner, Struct][] {
  const inner = mapping.fields.flatMap(({ key, field: { conversion } }, index) => {
    const saved = json.fields[index];
    if (conversion.of === "element" && hasFields(conversion.reader))
      return structsOf(conversion.reader, saved.mapping as NestedJson, `${prefix}${key}.`);
    return Object.entries(conversion.of === "kinds" ? conversion.readers : {}).flatMap(([kind, reader]) =>
      structsOf(reader as FieldOwner, saved.kinds?.[kind] as NestedJson, `${prefix}${key}.${kind}.`),
    );
  });
  // In Parquet and CSV, a struct without members is a column of another type.
  return json.fields.length === 0 && prefix !== "" ? inner : [[mapping, { json, prefix, sites: new Map() }], ...inner];
}

function namesWithFields({ fields }: FieldOwner, steps: readonly string[]): Set<string> {
  const paths = fields.map(({ field }) => simplePathOf(field.selector.syntax)?.steps ?? []);
  const below = paths.filter((path) => steps.every((name, index) => path[index]?.test === name));
  return new Set(below.flatMap((path) => (path[steps.length]?.axis === "child" ? path[steps.length].test : [])));
}

/** A field of the site's elements, as a field of their struct. */
function fromStruct({ steps, repeats }: Site, { type, scale, ...field }: FieldJson): FieldJson {
  const key = [...steps.map(localNameOf), field.key].join("_");
  const selector = [...steps.map(stepTo), field.selector].join("/");
  // A typed list has no null for a blank value.
  if (repeats && field.count !== "many" && type !== "wholeMarkup") return { ...field, key, count: "many", selector };
  const count = repeats || field.count === "many" ? "many" : "optional";
  return { ...field, key, count, selector, ...(type && { type }), ...(scale !== undefined && { scale }) };
}

class UnmappedStatistics {
  private readonly structs: Map<FieldOwner, Struct>;
  private readonly statistics: PathStatistics;
  private siteCount = 0;

  /** `json` is the mapping's, and gets the new fields. */
  constructor(mapping: FieldOwner, json: MappingJson, statistics: PathStatistics) {
    this.structs = new Map(structsOf(mapping, json));
    this.statistics = statistics;
  }

  add({ usages, unmapped }: RescuedRecord): void {
    for (const rest of unmapped) {
      const steps: string[] = [];
      let [start, isInList] = [rest.element, false];
      for (; usages.get(start)?.structs.length === 0; start = start.parent as Node) {
        steps.unshift(this.nameOf(start));
        isInList ||= usages.get(start)?.isInList === true;
      }
      const { structs = [] } = usages.get(start) ?? {};
      const siteIn = (mapping: FieldOwner) => this.siteOf(mapping, steps, start, rest.element, isInList);
      // Where several structs share an element, the outermost has its attributes, and the innermost its content.
      if (rest.attributes.length > 0) this.count(siteIn(structs[0]), { ...rest, children: [], text: null });
      // If a value's children were mapped, their text would be joined to its own.
      const children = usages.get(rest.element)?.isValue ? [] : rest.children;
      if (children.length > 0 || rest.text !== null)
        this.count(siteIn(structs[structs.length - 1]), { ...rest, attributes: [], children });
    }
  }

  /** Gives the names of the new columns. */
  addFields(text: boolean): string[] {
    return [...this.structs.values()].flatMap(({ json, prefix, sites }) => {
      const added = [...sites.values()].flatMap((site) => {
        const path = this.statistics.top.children.get(site.id) as PathCount;
        const { names } = this.statistics;
        const fields = addedFieldsFor(path, text, names).map((field) => fromStruct(site, field));
        return names ? bindFields(fields, names) : fields;
      });
      const taken = [...json.fields.map(({ key }) => key), "_rescued"];
      const keys = keysOf([
        ...taken.map((name) => ({ of: "ours", name }) as const),
        ...added.map(({ key }) => ({ of: "element", name: key }) as const),
      ]).slice(taken.length);
      json.fields.push(...added.map((field, index) => ({ ...field, key: keys[index] })));
      return keys.map((key) => prefix + key);
    });
  }

  private nameOf(element: Node): string {
    return this.statistics.nameOf(element.name, element._scopeInside, false);
  }

  private siteOf(mapping: FieldOwner, steps: string[], start: Node, element: Node, isInList: boolean): Site | null {
    const sites = this.structs.get(mapping)?.sites;
    const path = steps.join("/");
    if (!sites || (!sites.has(path) && this.siteCount === MAX_SITES)) return null;
    const site = cached(sites, path, () => ({
      ...{ id: String(this.siteCount++), steps, namesWithFields: namesWithFields(mapping, steps) },
      ...{ repeats: false, last: null },
    }));
    site.repeats ||= isInList || (site.last?.start === start && site.last.element !== element);
    site.last = { start, element };
    return site;
  }

  private count(site: Site | null, { element, attributes, children, text }: Unmapped): void {
    if (!site) return;
    const { statistics } = this;
    const scope = element._scopeInside;
    declareAll(statistics, scope);
    statistics.begin();
    statistics.open(site.id, scope);
    statistics.attributeList(attributes.flatMap((name) => [name, element.attributes[name]]));
    for (const child of children) if (!site.namesWithFields.has(this.nameOf(child))) countNodes(statistics, child);
    statistics.end();
    if (text !== null) statistics.top.children.get(site.id)?.values.add(text, 0, text.length);
  }
}

const PROBLEMS: Record<Problem, string> = {
  "no column": "has no column",
  "second value": "has a second value",
  "other type": "has a value of another type",
  missing: "is required, and missing",
};

/** Counts the records in which each path has each problem. */
class MisfitCounts {
  private readonly found = new Map<string, { records: number; sample: string | null }>();
  private hasMore = false;

  add({ misfits }: RescuedRecord): void {
    const counted = new Set<string>();
    for (const { path, problem, text } of misfits) {
      const subject = `${quotedName(path)} ${PROBLEMS[problem]}`;
      if (!this.found.has(subject) && this.found.size === MAX_PATHS_TOLD) this.hasMore = true;
      else if (!counted.has(subject))
        cached(this.found, subject, () => ({ records: 0, sample: text === null ? null : quoted(text) })).records++;
      counted.add(subject);
    }
  }

  get messages(): string[] {
    const messages = [...this.found].map(
      ([subject, { records, sample }]) =>
        `The path ${subject} in ${records} ${records === 1 ? "record" : "records"}${sample ? `: ${sample}` : ""}`,
    );
    return this.hasMore ? [...messages, "Further paths do not fit either"] : messages;
  }
}

/** Shows the records that do not fit to `visit`, and gives the number of all records. */
async function visitMisfits(
  source: Source,
  mapping: Mapping<unknown>,
  { reading, limit }: Widening,
  visit: (record: RescuedRecord) => void,
): Promise<number> {
  let [count, hasFitted] = [0, true];
  const fits = (node: Node) => {
    try {
      mapping.read(node);
      return true;
    } catch {
      return false;
    }
  };
  // The usual reader is much faster for a record that fits, and a waste for one that does not.
  const read = (node: Node) => {
    if (hasFitted && mapping.isExhaustive && fits(node)) return null;
    const record = new RescuedRecord(mapping, node);
    hasFitted = record.misfits.length === 0;
    if (!hasFitted) visit(record);
    return null;
  };
  const { pattern, probes, needsNamespaces } = mapping;
  if (limit > 0)
    for await (const _ of stream(source, { pattern, probes, needsNamespaces, read }, reading))
      if (++count >= limit) break;
  return count;
}

/** With `onChange`, the source may be read twice. */
export async function widen(
  source: Source,
  old: Mapping<unknown>,
  widening: Widening,
): Promise<Mapping<Record<string, unknown>>> {
  const { reading, text, limit, statisticsWith, onChange } = widening;
  const survey = (seen: CanonicalNames) =>
    surveyDocuments(
      source,
      () => statisticsWith(seen),
      { ...quietly(reading), onProgress: undefined },
      limit < Infinity ? SAMPLE : limit,
    );
  const [json, names] = await rebind(old.toJSON(), reading, canBeReadAgain(source) ? survey : null);
  const statistics = statisticsWith(names);
  // A nested mapping that is used in two places becomes two.
  const mapping = mappingFromJSON(json);
  const unmapped = new UnmappedStatistics(mapping, json, statistics);
  let misfits = new MisfitCounts();
  const count = await visitMisfits(source, mapping, widening, (record) => {
    unmapped.add(record);
    misfits.add(record);
  });
  if (count === 0 && widening.limit > 0)
    reading.onWarning?.(
      new XmlError("ERR_XML_MAPPING", `Nothing matches the mapping's pattern ${quoted(json.pattern)}`),
    );
  const columns = unmapped.addFields(text);
  const widened = mappingFromJSON(json);
  if (!onChange) return widened;

  if (columns.length > 0) {
    // The first pass has told of each error.
    misfits = new MisfitCounts();
    await visitMisfits(source, widened, { ...widening, reading: quietly(reading) }, (record) => misfits.add(record));
  }
  for (const column of columns) onChange({ kind: "added", message: `The column ${quotedName(column)} is new` });
  for (const message of misfits.messages) onChange({ kind: "rescued", message });
  return widened;
}
