// The fast path of a mapping: one pass over a record's tokens finds every field, and no node is made.
//
// The fields' paths form a trie. For { id: "@id", names: "by/name", born: "by/@born" } it is
//
//   (record) ── @id ──▶ id
//       └─ by ── @born ──▶ born
//           └─ name ──▶ names
//
// The fast path reports no errors. It declines any unusual record, which `Mapping.read` then reads from a node.

import type { TapeReader } from "../api/row-readers.js";
import * as layout from "../backends/tape/layout.js";
import type { Tape } from "../backends/tape/tape.js";
import type { Namespaces } from "../selector/element.js";
import { type ResolvedStep, resolvePath } from "../selector/resolved-path.js";
import type { Scope } from "../tree/scope.js";
import { nextTag } from "../tree/tape-text.js";
import { normalized } from "../tree/text.js";
import { isBlank, isSpace } from "../util/grammar.js";
import { builtInOf } from "./converters.js";
import { type Field, type FieldOwner, hasFields } from "./fields.js";
import { NameTest, ScopeCache } from "./tape-names.js";

const NONE: readonly never[] = [];

/** One field's value in the row that is being read. */
class Cell {
  readonly key: string;
  private readonly count: Field["count"];
  private readonly convert: ((text: string) => unknown) | null;
  private matches = 0;
  private value: unknown = null;

  constructor(key: string, { count, conversion }: Field) {
    this.key = key;
    this.count = count;
    this.convert = conversion.of === "text" ? conversion.convert : null;
  }

  /** Throws whatever the converter throws. */
  addText(text: string): void {
    const { convert } = this;
    this.add(convert === null ? text : this.count === "optional" && isBlank(text) ? null : convert(text));
  }

  add(value: unknown): void {
    const before = this.matches++;
    // Most lists are short, and an array that is pushed to makes room for seventeen.
    if (this.count !== "many") this.value = value;
    else if (before === 0) this.value = [value];
    else if (before === 1) this.value = [(this.value as unknown[])[0], value];
    else (this.value as unknown[]).push(value);
  }

  /** Gives the value and forgets it. Undefined if there are too many matches or too few. */
  take(): unknown {
    const { matches, value, count } = this;
    this.matches = 0;
    this.value = null;
    if (count === "many") return value ?? [];
    return matches === 1 || (matches === 0 && count === "optional") ? value : undefined;
  }
}

/** A node of the trie: what the fields read from the elements that reach it. */
class Stop {
  readonly attributes: { test: NameTest; cell: Cell }[] = [];
  readonly texts: Cell[] = [];
  readonly structs: { struct: Struct; cell: Cell }[] = [];
  readonly edges: Edge[] = [];
  countsPositions = false;
  /** The edges that an element might take, by its number in `names`. */
  private candidates: (readonly Edge[] | undefined)[] = [];
  private names: readonly string[] = NONE;

  /** The stop after this step, which is added if it is new. */
  after(step: ResolvedStep): Stop {
    const id = JSON.stringify(step);
    const edge = this.edges.find((edge) => edge.id === id) ?? new Edge(id, step);
    if (!this.edges.includes(edge)) this.edges.push(edge);
    this.countsPositions ||= edge.position > 0;
    return edge.stop;
  }

  edgesFor(number: number, names: readonly string[]): readonly Edge[] {
    return (names === this.names && this.candidates[number]) || this.findEdges(number, names);
  }

  private findEdges(number: number, names: readonly string[]): readonly Edge[] {
    if (names !== this.names) this.candidates = [];
    this.names = names;
    while (this.candidates.length <= number) this.candidates.push(undefined);
    const edges = this.edges.filter(({ test }) => !test || test.couldPass(names[number]));
    this.candidates[number] = edges.length > 0 ? edges : NONE;
    return edges;
  }
}

/** A step to children. */
class Edge {
  readonly id: string;
  /** Null for `*`. */
  readonly test: NameTest | null;
  readonly position: number;
  readonly stop = new Stop();
  readonly scopes = new ScopeCache();
  /** How many children of the present parent have passed the test. */
  passed = 0;
  private readonly having: ResolvedStep["having"];

  static canFollow({ axis, names, isNegated, having }: ResolvedStep): boolean {
    return axis === "child" && names.length === (isNegated ? 0 : 1) && (having?.attribute.uri ?? null) === null;
  }

  constructor(id: string, { names: [name], position = 0, having }: ResolvedStep) {
    this.id = id;
    this.test = name ? new NameTest(name, false) : null;
    this.position = position;
    this.having = having;
  }

  /** Whether a child from `edgesFor` takes this edge. Call it once for each child, in order: it counts positions. */
  admits(tape: Tape, start: number, inside: Scope): boolean {
    const { test, having, position } = this;
    if (test !== null && test.uri !== null && !test.passes(tape.nameAt(start), inside)) return false;
    if (having) return tape.attributeAt(start, having.attribute.name) === having.value;
    return position === 0 || ++this.passed === position;
  }
}

function mayBeNil(tape: Tape, start: number): boolean {
  const { words, nameTable } = tape;
  if (nameTable.hasRules) return tape.attributesAt(start).some((name) => name.endsWith("nil"));
  for (
    let at = start + layout.START_SIZE, rest = words[start + layout.ATTRIBUTE_COUNT];
    rest > 0;
    at += layout.ATTRIBUTE_SIZE, rest--
  )
    if (nameTable.names[words[at]].endsWith("nil")) return true;
  return false;
}

/** The text of a leaf element. Null if the element has children, or if its text needs the slow path. */
function leafText(tape: Tape, start: number, { whitespace, isPreserved }: Scope): string | null {
  const content = tape.contentAt(start);
  const end = tape.endOf(start);
  if (content !== end && nextTag(tape, content) !== end) return null;
  const text = tape.slice(tape.contentTextAt(start), tape.words[end + layout.TEXT_AT]);
  const isBare = text !== "" && !isSpace(text.charCodeAt(0)) && !isSpace(text.charCodeAt(text.length - 1));
  if (isBare && whitespace !== "collapse") return text;
  if (content !== end || mayBeNil(tape, start)) return null;
  return isPreserved ? text : normalized(text, whitespace);
}

function gatherAttributes(tape: Tape, start: number, { attributes }: Stop, inside: Scope): void {
  const { words, nameTable } = tape;
  if (nameTable.filter) {
    const list = tape.attributesAt(start);
    for (let at = 0; at < list.length; at += 2)
      for (const { test, cell } of attributes) if (test.passes(list[at], inside)) cell.addText(list[at + 1]);
    return;
  }
  let from = words[start + layout.TEXT_AT];
  for (
    let at = start + layout.START_SIZE, rest = words[start + layout.ATTRIBUTE_COUNT];
    rest > 0;
    at += layout.ATTRIBUTE_SIZE, rest--
  ) {
    const name = nameTable.names[words[at]];
    const to = words[at + layout.VALUE_END];
    for (let index = 0; index < attributes.length; index++)
      if (attributes[index].test.passes(name, inside)) attributes[index].cell.addText(tape.slice(from, to));
    from = to;
  }
}

/** Fills the cells from the element at `start` and its descendants. Returns false to decline the record. */
function gather(tape: Tape, start: number, stop: Stop, inside: Scope): boolean {
  const { texts, structs } = stop;
  if (stop.attributes.length > 0) gatherAttributes(tape, start, stop, inside);
  if (texts.length > 0) {
    const text = leafText(tape, start, inside);
    if (text === null) return false;
    for (let index = 0; index < texts.length; index++) texts[index].addText(text);
  }
  for (let index = 0; index < structs.length; index++) {
    const row = mayBeNil(tape, start) ? null : structs[index].struct.read(tape, start, inside);
    if (row === null) return false;
    structs[index].cell.add(row);
  }
  return stop.edges.length === 0 || gatherChildren(tape, start, stop, inside);
}

function gatherChildren(tape: Tape, start: number, stop: Stop, outside: Scope): boolean {
  const { words } = tape;
  const { elementNames } = tape.nameTable;
  if (stop.countsPositions) for (const edge of stop.edges) edge.passed = 0;
  for (let at = tape.contentAt(start), end = start + words[start + layout.SPAN]; at < end; ) {
    if (words[at] === layout.CDATA) {
      at += layout.CDATA_SIZE;
      continue;
    }
    const edges = stop.edgesFor(words[at] >> layout.NAME_SHIFT, elementNames);
    for (let index = 0; index < edges.length; index++) {
      const inside = edges[index].scopes.inside(tape, at, outside);
      if (edges[index].admits(tape, at, inside) && !gather(tape, at, edges[index].stop, inside)) return false;
    }
    at += words[at + layout.SPAN] + layout.END_SIZE;
  }
  return true;
}

/** The trie and cells of one mapping. Each use of a nested mapping has its own. */
class Struct {
  private readonly top = new Stop();
  private readonly cells: Cell[] = [];
  private readonly blank: Record<string, unknown>;

  /** Null unless the fast path can read every field. `all` collects the cells of all levels. */
  static of(mapping: FieldOwner, namespaces: Namespaces | null, all: Cell[]): Struct | null {
    const struct = new Struct(mapping);
    const isReadable = mapping.fields.every(({ key, field }) => struct.addField(key, field, namespaces, all));
    // A caller may have put a `read` of their own on it.
    return isReadable && !mapping.exhaustive && !Object.hasOwn(mapping, "read") ? struct : null;
  }

  private constructor({ fields }: FieldOwner) {
    this.blank = Object.fromEntries(fields.map(({ key }) => [key, null]));
  }

  private addField(key: string, field: Field, namespaces: Namespaces | null, all: Cell[]): boolean {
    const { selector, conversion } = field;
    if (conversion.of === "text" && conversion.isVerbatim) return false;
    const path = resolvePath(selector.syntax, selector.namespaces ?? namespaces);
    if (!path?.steps.every(Edge.canFollow)) return false;
    const stop = path.steps.reduce((from, step) => from.after(step), this.top);
    const cell = new Cell(key, field);
    this.cells.push(cell);
    all.push(cell);
    if (conversion.of === "element" && path.end === "elements" && hasFields(conversion.reader)) {
      const struct = Struct.of(conversion.reader, namespaces, all);
      if (struct) stop.structs.push({ struct, cell });
      return struct !== null;
    }
    if (typeof path.end === "string") stop.texts.push(cell);
    else stop.attributes.push({ test: new NameTest(path.end, true), cell });
    // A declined record is converted again, which a caller's own converter might notice.
    return conversion.of === "text" && (conversion.convert === null || builtInOf(conversion.convert) !== null);
  }

  read(tape: Tape, start: number, inside: Scope): object | null {
    if (!gather(tape, start, this.top, inside)) return null;
    const { cells } = this;
    const row = { ...this.blank };
    for (let index = 0; index < cells.length; index++) {
      const value = cells[index].take();
      if (value === undefined) return null;
      row[cells[index].key] = value;
    }
    return row;
  }
}

/** Null for a mapping that always needs nodes. `namespaces` are those of the stream. */
export function tapeReaderOf(mapping: FieldOwner, namespaces: Namespaces | null): TapeReader | null {
  const cells: Cell[] = [];
  const struct = Struct.of(mapping, namespaces, cells);
  if (!struct) return null;
  const scopes = new ScopeCache();
  return (tape, start, scope) => {
    try {
      const row = struct.read(tape, start, scopes.inside(tape, start, scope));
      if (row) return row;
    } catch {
      // A converter rejected a value. The slow path reports the error with its position.
    }
    for (const cell of cells) cell.take();
    return null;
  };
}
