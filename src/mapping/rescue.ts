// Reads a record that may not fit its mapping. The fields mark what they read, and a sweep gathers the rest.
//
//   fields `@id` as an integer, and `name`
//   <r id="x"><name>a</name><name>b</name><size unit="cm">5</size></r>
//   → { id: null, name: "a" }, and the misfits @id "x", name "b", size/@unit "cm" and size "5"

import { isPromise } from "../api/parse.js";
import type { RowReader } from "../api/row-readers.js";
import { type Item, ownerOf, Part, TEXT, textOf } from "../selector/items.js";
import { asString } from "../selector/values.js";
import type { Node } from "../tree/node.js";
import { childrenOf } from "../tree/walk.js";
import { cached } from "../util/cached.js";
import { XmlError } from "../util/errors.js";
import { hasOuterSpace, isBlank } from "../util/grammar.js";
import { type BuiltIn, builtInOf, hasNoEmptyValue } from "./converters.js";
import { type Exhaustive, exactnessCheck } from "./exact.js";
import { type Field, type FieldOwner, hasFields } from "./fields.js";
import { kindFinder } from "./kinds.js";
import { nodeOf } from "./nil.js";
import { fieldReader, isPresentIn, isProtectedText, verbatimOf } from "./read-field.js";
import { rejectPromise } from "./standard-schema.js";
import { mustBeMapped, passedThrough, Read } from "./unmapped.js";

export type Problem = "no column" | "second value" | "other type" | "missing";

export interface Misfit {
  /** From the record: `@id`, `size/@unit`, or `.` for its own text. */
  readonly path: string;
  /** Null for a required value that is missing. */
  readonly text: string | null;
  readonly problem: Problem;
}

/** How the fields have read one element. */
export class Usage extends Read {
  /** The mappings that have read it as a row or a struct, the outermost first. */
  readonly structs: FieldOwner[] = [];
  /** Whether a field is for its text, with that of its children. */
  isValue = false;
  isInList = false;
  /** What a field could not take, by attribute name, or under `OWN_TEXT` or `WHOLE`. */
  refused: Map<string, Problem> | null = null;
}

/** The parts of a mapped element that no field reads. */
export interface Unmapped {
  readonly element: Node;
  readonly attributes: string[];
  readonly children: Node[];
  text: string | null;
}

/** Throws if the output has no room for a value that its converter has accepted. */
export type RangeCheck = (type: BuiltIn, value: unknown) => void;

interface Context {
  readonly exhaustive: Exhaustive;
  readonly checkRange: RangeCheck | null;
}

const OWN_TEXT = "#text";
const WHOLE = "#element";
const UNFIT = Symbol("unfit");

const kindFinders = new WeakMap<Field, ReturnType<typeof kindFinder>>();

const elementOf = (item: Item): Node => nodeOf(ownerOf(item))._real;
const joinPath = (path: string, step: string): string => (path === "." ? step : `${path}/${step}`);

function convertText({ conversion }: Field, text: string, { exhaustive, checkRange }: Context): unknown {
  if (conversion.of !== "text" || !conversion.convert) return text;
  const builtIn = builtInOf(conversion.convert);
  let value: unknown;
  try {
    value = conversion.convert(text);
    if (builtIn && exhaustive) exactnessCheck(builtIn, exhaustive)?.(text);
    if (builtIn) checkRange?.(builtIn, value);
  } catch {
    return UNFIT;
  }
  return isPromise(value) ? rejectPromise(value) : value;
}

const isEmptyNull = ({ count, conversion }: Field): boolean =>
  count === "optional" && conversion.of === "text" && hasNoEmptyValue(conversion.convert);

export class RescuedRecord {
  row: Record<string, unknown>;
  readonly misfits: Misfit[] = [];
  readonly unmapped: Unmapped[] = [];
  readonly usages = new Map<Node, Usage>();
  private readonly record: Node;
  private readonly exhaustive: Exhaustive;
  /** Where the sweep starts, with their paths: the record, and what exhaustive mappings read outside it. */
  private readonly tops = new Map<Node, string>();
  /** The selectors by which fields have come to elements outside the record. */
  private readonly outerPaths = new Map<Node, string>();
  /** Values that have gained children. Joined, `<qty>5<note>3</note></qty>` would be 53, so only their own text counts. */
  private readonly ownTextOnly = new Set<Node>();

  constructor(mapping: FieldOwner, record: Node, checkRange: RangeCheck | null = null) {
    this.record = record._real;
    this.exhaustive = mapping.exhaustive;
    const read = () => {
      this.usages.clear();
      this.misfits.length = 0;
      this.tops.set(this.record, ".");
      return this.readStruct(mapping, this.record, { exhaustive: false, checkRange });
    };
    this.row = read();
    for (const [element, { isValue, content }] of mapping.exhaustive ? this.usages : [])
      if (isValue && !content && childrenOf(element).some((child) => !this.usages.has(child)))
        this.ownTextOnly.add(element);
    if (this.ownTextOnly.size > 0) this.row = read();
    this.sweep();
  }

  /** The misfits' texts by path; null if there are none. */
  get rescued(): Record<string, string[]> | null {
    if (this.misfits.length === 0) return null;
    const byPath: Record<string, string[]> = Object.create(null);
    for (const { path, text } of this.misfits) {
      byPath[path] ??= [];
      if (text !== null) byPath[path].push(text);
    }
    return byPath;
  }

  /** Marks the element and its ancestors as mapped. */
  private usageOf(element: Node): Usage {
    for (let at: Node | null = element; at && !this.usages.has(at); at = at.parent) this.usages.set(at, new Usage());
    return this.usages.get(element) as Usage;
  }

  /** Null for an element that the sweep does not reach. */
  private pathOf(element: Node): string | null {
    const names: string[] = [];
    let at: Node | null = element;
    for (; at && !this.tops.has(at); at = at.parent) names.push(at.name);
    return at && names.reduceRight(joinPath, this.tops.get(at) as string);
  }

  private pathOfField({ selector }: Field, element: Node): string {
    return joinPath(this.pathOf(element) ?? this.outerPaths.get(element) ?? ".", selector.text);
  }

  private readStruct(mapping: FieldOwner, element: Node, outer: Context): Record<string, unknown> {
    const context = { ...outer, exhaustive: mapping.exhaustive || outer.exhaustive };
    this.usageOf(element).structs.push(mapping);
    const row: Record<string, unknown> = Object.create(null);
    for (const { key, field } of mapping.fields) row[key] = this.readField(key, field, element, context);
    return row;
  }

  private readField(key: string, field: Field, element: Node, context: Context): unknown {
    const { count, selector, conversion } = field;
    const found = selector.run(element, undefined, false);
    // The usual reader explains that the converter needs elements.
    if (conversion.of !== "text" && (typeof found !== "object" || found.some((item) => item instanceof Part)))
      return fieldReader(key, field, context.exhaustive)(element);
    if (typeof found !== "object") {
      const value = this.readComputed(field, asString(found), element, context);
      return count === "many" ? [value] : value;
    }
    for (const item of passedThrough(selector, element)) if (!(item instanceof Part)) this.usageOf(elementOf(item));
    const values: unknown[] = [];
    for (const item of found) {
      const usage = this.usageOf(elementOf(item));
      if (!(item instanceof Part)) {
        if (!selector.staysInside || this.outerPaths.has(element))
          this.outerPaths.set(elementOf(item), this.pathOfField(field, element));
        usage.isInList ||= count === "many";
        usage.isValue ||= conversion.of === "text";
      }
      const isPresent = isPresentIn(field, item, context.exhaustive);
      if (isPresent === false) continue;
      if (count !== "many" && values.length > 0) this.refuse(item, field, element, "second value");
      else {
        const value = isPresent ? this.readItem(key, field, item, context) : UNFIT;
        if (value === UNFIT) this.refuse(item, field, element, "other type");
        values.push(value === UNFIT ? null : value);
      }
    }
    if (count === "many") return values;
    if (count === "one" && values.length === 0)
      this.misfits.push({ path: this.pathOfField(field, element), text: null, problem: "missing" });
    return values.length > 0 ? values[0] : null;
  }

  private readComputed(field: Field, text: string, element: Node, context: Context): unknown {
    const value = isEmptyNull(field) && isBlank(text) ? null : convertText(field, text, context);
    if (value !== UNFIT) return value;
    this.misfits.push({ path: this.pathOfField(field, element), text, problem: "other type" });
    return null;
  }

  private readItem(key: string, field: Field, item: Item, context: Context): unknown {
    const { conversion } = field;
    if (conversion.of === "text") return this.readText(field, item, context);
    const element = elementOf(item);
    if (conversion.of === "markup") {
      const usage = this.usageOf(element);
      usage.content = true;
      usage.allAttributes ||= conversion.isWhole;
      return conversion.isWhole ? element.toXml() : element.innerXml();
    }
    if (conversion.of === "element") return this.readNested(field, conversion.reader, element, context);
    const kind = cached(kindFinders, field, () => kindFinder(key, conversion.readers))(element);
    if (kind === undefined) return UNFIT;
    // It is written as JSON, which has room for any number.
    const value = this.readNested(field, conversion.readers[kind], element, { ...context, checkRange: null });
    return value === UNFIT ? value : { kind, value };
  }

  private readText(field: Field, item: Item, context: Context): unknown {
    const element = elementOf(item);
    const usage = this.usageOf(element);
    const isPart = item instanceof Part;
    if (!isPart) usage.text = true;
    else if (item.index === TEXT) usage.text = true;
    else if (item.index >= 0 && item.index < TEXT) usage.attributes.add(item.name);
    const isCut = !isPart && this.ownTextOnly.has(element);
    const text = isCut ? (element.value ?? "") : textOf(item);
    const isTyped = field.conversion.of === "text" && Boolean(builtInOf(field.conversion.convert));
    if (context.exhaustive === true && isTyped && hasOuterSpace(text) && isProtectedText(item)) return UNFIT;
    if (isBlank(text) && (isCut || (isEmptyNull(field) && (isPart || element.isLeaf)))) return null;
    if (field.conversion.of === "text" && field.conversion.isVerbatim && !isCut) return verbatimOf(item);
    return convertText(field, text, context);
  }

  private readNested({ selector }: Field, reader: RowReader, element: Node, context: Context): unknown {
    if (hasFields(reader)) {
      if (reader.exhaustive && this.pathOf(element) === null) this.tops.set(element, selector.text);
      return this.readStruct(reader, element, context);
    }
    try {
      const value = reader.read(element);
      Object.assign(this.usageOf(element), { content: true, allAttributes: true });
      return value;
    } catch (error) {
      if (error instanceof XmlError && error.code === "ERR_XML_MAPPING") return UNFIT;
      throw error;
    }
  }

  /** Where it can, it leaves the item to the sweep, which goes in document order. */
  private refuse(item: Item, field: Field, start: Node, problem: Problem): void {
    const element = elementOf(item);
    const isAttribute = item instanceof Part && item.index >= 0 && item.index < TEXT;
    const isSwept = !(item instanceof Part) || isAttribute || item.index === TEXT;
    if (!isSwept || !field.selector.staysInside || this.pathOf(element) === null) {
      this.misfits.push({ path: this.pathOfField(field, start), text: textOf(item), problem });
      return;
    }
    const usage = this.usageOf(element);
    usage.refused ??= new Map();
    usage.refused.set(isAttribute ? item.name : field.conversion.of === "text" ? OWN_TEXT : WHOLE, problem);
  }

  private sweep(): void {
    // `outer` is the problem of an ancestor that does not fit as a whole.
    type Waiting = [element: Node, path: string, outer: Problem | undefined];
    const waiting = [...this.tops].reverse().map(([element, path]): Waiting => [element, path, undefined]);
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const [element, path, outer] = next;
      const usage = this.usages.get(element);
      const whole = outer ?? (usage ? usage.refused?.get(WHOLE) : "no column");
      const children = childrenOf(element);
      if (whole) this.rescueAll(element, path, whole);
      else this.rescueRest(element, path, usage as Usage, children);
      if (!whole && usage?.content) continue;
      for (const child of children.reverse())
        if (!this.tops.has(child)) waiting.push([child, joinPath(path, child.name), whole]);
    }
  }

  private attributesOf(element: Node): [name: string, value: string][] {
    return Object.entries(element.attributes).filter(([name]) => mustBeMapped(name, element, this.exhaustive));
  }

  private rescueAll(element: Node, path: string, problem: Problem): void {
    const attributes = this.attributesOf(element);
    for (const [name, text] of attributes) this.misfits.push({ path: joinPath(path, `@${name}`), text, problem });
    const text = element.value ?? "";
    if (!isBlank(text) || (element.isLeaf && attributes.length === 0)) this.misfits.push({ path, text, problem });
  }

  private rescueRest(element: Node, path: string, usage: Usage, children: readonly Node[]): void {
    const { refused } = usage;
    const rest: Unmapped = { element, attributes: [], children: [], text: null };
    for (const [name, text] of Object.entries(element.attributes)) {
      let problem = refused?.get(name);
      const isRead = usage.allAttributes || usage.attributes.has(name);
      if (!problem && !isRead && mustBeMapped(name, element, this.exhaustive)) {
        problem = "no column";
        rest.attributes.push(name);
      }
      if (problem) this.misfits.push({ path: joinPath(path, `@${name}`), text, problem });
    }
    const text = element.value ?? "";
    const problem = refused?.get(OWN_TEXT);
    if (problem && (element.isLeaf || !isBlank(text))) this.misfits.push({ path, text, problem });
    else if (!usage.text && !usage.content && !isBlank(text)) {
      this.misfits.push({ path, text, problem: "no column" });
      rest.text = text;
    }
    for (const child of usage.content ? [] : children) if (!this.usages.has(child)) rest.children.push(child);
    if (rest.attributes.length + rest.children.length > 0 || rest.text !== null) this.unmapped.push(rest);
  }
}
