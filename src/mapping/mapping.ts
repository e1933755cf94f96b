import type { TapeReader } from "../api/row-readers.js";
import type { Namespaces } from "../selector/element.js";
import { compilePattern } from "../selector/pattern.js";
import { type Descent, type Probe, type Reach, reachesOf } from "../selector/reach.js";
import { type Selector, toSelector } from "../selector/selector.js";
import { ALONE } from "../tree/branch.js";
import { Node } from "../tree/node.js";
import { badOption, fieldName, quoted, type XmlError } from "../util/errors.js";
import { localNameOf } from "../util/grammar.js";
import { hinted, option } from "../util/hints.js";
import { checkOptions, isObject } from "../util/option-rules.js";
import { EXHAUSTIVE, type Exhaustive } from "./exact.js";
import { exhaustiveCheck } from "./exhaustive.js";
import { Field } from "./fields.js";
import { kindsOfRecord } from "./kinds.js";
import { type FieldReader, fieldReader } from "./read-field.js";
import type { MappingJson } from "./saved.js";
import { tapeReaderOf } from "./tape-rows.js";
import { jsonOf } from "./to-json.js";
import { elementNameOf, isSameValue, unwritable, writeField } from "./write-field.js";

/** The type of a mapping's rows: `Row<typeof Product>`. */
export type Row<Of> = Of extends Mapping<infer Value> ? Value : never;

/** The options of `mapping`. */
export interface MappingOptions {
  /**
   * Rejects a record that has an element, attribute or text that no field reads, or a value that conversion would lose
   * part of. Nested mappings inherit this. `"values"` ignores how numbers are written, and `xsi` attributes.
   *
   * @default false
   */
  exhaustive?: Exhaustive | undefined;
}

type KeyedField = { key: string; field: Field; read: FieldReader };

const nothingKept = (key: string): XmlError =>
  badOption(
    hinted`The field ${fieldName(key)} looks outside its record, where nothing was kept for it; give the mapping to stream(), or set ${option("keep")}`,
  );

/**
 * Describes how an element becomes a typed row, and a row an element. Get one from `mapping`, `mappingFromJSON`,
 * `infer` or `Schema.mapping`, and pass it to `stream` instead of a pattern.
 */
export class Mapping<Value> {
  /** The pattern that selects the records. */
  readonly pattern: Selector;
  /** Whether a record is rejected if it holds anything that no field reads. */
  readonly isExhaustive: boolean;
  /** @internal */
  readonly exhaustive: Exhaustive;
  /** @internal */
  readonly staysInside: boolean;
  /** @internal */
  readonly fields: readonly KeyedField[];
  /** Each row starts as a copy of this, so all rows share a V8 shape and `__proto__` can be an ordinary key. */
  private readonly blank: Record<string, unknown>;
  /** The paths by which fields look outside the record at an ancestor's children, such as `../account`. */
  private readonly outward: readonly Reach[];
  private readonly checkExhaustive: ((record: Node) => void) | null;
  /** The field readers to use when this mapping is nested in an exhaustive one. */
  private readonly exactFields = new Map<Exhaustive, readonly KeyedField[]>();

  /** @internal */
  constructor(pattern: string | Selector, fields: Readonly<Record<string, Field>>, options: MappingOptions = {}) {
    checkOptions(options, { exhaustive: EXHAUSTIVE });
    this.exhaustive = options.exhaustive ?? false;
    this.isExhaustive = this.exhaustive !== false;
    this.pattern = toSelector(pattern);
    compilePattern(this.pattern, null, null, 0);
    if (!isObject(fields)) throw badOption("A mapping's fields must be an object");
    this.fields = Object.entries(fields).map(([key, field]) => {
      if (!(field instanceof Field))
        throw badOption(hinted`The field ${fieldName(key)} must be made by one(), optional() or many()`);
      return { key, field, read: fieldReader(key, field, this.exhaustive) };
    });
    this.staysInside = this.fields.every(
      ({ field: { selector, conversion } }) =>
        selector.staysInside &&
        (conversion.of === "element" ? conversion.reader.staysInside : conversion.of !== "kinds"),
    );
    this.blank = Object.fromEntries(this.fields.map(({ key }) => [key, null]));
    this.outward = reachesOf(this.probes).filter(({ up, down }) => up !== null && down.length > 0);
    this.checkExhaustive = this.isExhaustive ? exhaustiveCheck(this) : null;
  }

  /** @internal */
  get probes(): Probe[] {
    return this.fields.map(({ key, field: { selector, conversion } }) => {
      if (conversion.of === "text" || conversion.of === "markup") return { key, selector, inner: null };
      const readers = conversion.of === "element" ? [conversion.reader] : Object.values(conversion.readers);
      return { key, selector, inner: readers.flatMap((reader) => reader.probes ?? []) };
    });
  }

  /**
   * Reads one element as a row.
   *
   * @throws XmlError with the code `ERR_XML_MAPPING` if the element does not fit the fields.
   * @example
   * Book.read(parseSync('<book id="1"><title>Emma</title></book>'));
   */
  read(node: Node): Value {
    const row = this.rowOf(node, this.fields);
    this.checkExhaustive?.(node);
    return row;
  }

  /** @internal */
  tapeReader(namespaces: Namespaces | null): TapeReader | null {
    return tapeReaderOf(this, namespaces);
  }

  /** @internal */
  get needsNamespaces(): boolean {
    if (Object.values(kindsOfRecord(this) ?? {}).some((reader) => reader.needsNamespaces)) return true;
    return this.exhaustive === "values"
      ? Boolean(this.pattern.namespaces?.size)
      : this.isExhaustive && [...(this.pattern.namespaces?.values() ?? [])].some(Boolean);
  }

  /** @internal Reads a row for an enclosing exhaustive mapping, which checks for unmapped content itself. */
  readExactly(node: Node, exhaustive: Exhaustive): Value {
    let fields = this.isExhaustive ? this.fields : this.exactFields.get(exhaustive);
    if (!fields) {
      fields = this.fields.map(({ key, field }) => ({ key, field, read: fieldReader(key, field, exhaustive) }));
      this.exactFields.set(exhaustive, fields);
    }
    return this.rowOf(node, fields);
  }

  private rowOf(node: Node, fields: readonly KeyedField[]): Value {
    if (this.outward.length > 0 && node._flags & ALONE) this.checkKept(node._scope.reading.keptNames);
    const row = { ...this.blank };
    for (let index = 0; index < fields.length; index++) row[fields[index].key] = fields[index].read(node);
    return row as Value;
  }

  private checkKept(names: readonly string[]): void {
    const isKept = ({ name }: Descent) => names.includes("*") || name === "*" || names.includes(localNameOf(name));
    const met = this.outward.filter(({ down }) => names.length > 0 && down.some(isKept)).map(({ probe }) => probe.key);
    const unmet = this.outward.find(({ probe }) => !met.includes(probe.key));
    if (unmet) throw nothingKept(unmet.probe.key);
  }

  /**
   * Returns the mapping as plain data, which `mappingFromJSON` restores.
   *
   * @throws XmlError if a field has a converter that is not built in.
   */
  toJSON(): MappingJson {
    return { version: 1, ...jsonOf(this) };
  }

  /**
   * Builds an element that `read` would turn into this row.
   *
   * @throws XmlError with the code `ERR_XML_MAPPING` if there is no such element, or a selector is not a plain path.
   */
  toNode(row: Value): Node {
    const node = new Node(elementNameOf(this.pattern));
    this.fill(node, row);
    for (const { key, read } of this.fields) {
      const isFaithful = isSameValue(read(node), (row as Record<string, unknown>)[key]);
      if (!isFaithful) throw unwritable(hinted`The field ${fieldName(key)}`, "it would be read as another value");
    }
    return node;
  }

  /** @internal */
  fill(node: Node, row: unknown): void {
    if (!isObject(row)) throw unwritable(`A row of ${quoted(this.pattern.text)}`, "it must be an object");
    for (const { key, field } of this.fields) writeField(node, key, field, (row as Record<string, unknown>)[key]);
  }
}

/**
 * Defines how the elements that match a pattern become typed rows.
 *
 * @param pattern Selects the records, such as `"book"` or `"/catalog/book"`.
 * @param fields The members of a row, each made by `one`, `optional` or `many`.
 * @example
 * const Book = mapping("book", { id: one("@id", integer), title: one("title"), tags: many("tag") });
 * for await (const book of stream("books.xml", Book)) console.log(book.id, book.title);
 */
export function mapping<Fields extends Readonly<Record<string, Field>>>(
  pattern: string | Selector,
  fields: Fields,
  options?: MappingOptions,
): Mapping<{ -readonly [Key in keyof Fields]: Fields[Key]["value"] }> {
  return new Mapping(pattern, fields, options);
}
