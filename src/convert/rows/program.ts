// A layout as the words that Wasm follows. walk-codes.ts describes them.

import type { Exhaustive } from "../../mapping/exact.js";
import { SCHEMA_INSTANCE } from "../../mapping/nil.js";
import type { Namespaces } from "../../selector/element.js";
import type { ResolvedName, ResolvedStep } from "../../selector/resolved-path.js";
import { localNameOf } from "../../util/grammar.js";
import type { Member } from "./layout.js";
import { Symbols } from "./names.js";
import * as codes from "./walk-codes.js";

const COUNTS = { one: codes.ONE, optional: codes.OPTIONAL, many: codes.MANY };
const AXES = { self: codes.SELF, child: codes.CHILD, descendant: codes.DESCENDANT };
const VALUES: Record<Member["value"]["of"], number> = {
  struct: codes.STRUCT,
  "own text": codes.OWN_TEXT,
  "all text": codes.ALL_TEXT,
  markup: codes.MARKUP,
  "whole markup": codes.WHOLE_MARKUP,
  attribute: codes.ATTRIBUTE,
  name: codes.NAME,
  "local name": codes.LOCAL_NAME,
  "prefixed name": codes.PREFIXED_NAME,
  "row id": codes.ROW_ID,
  "parent id": codes.PARENT_ID,
  null: codes.ALWAYS_NULL,
  source: codes.SOURCE,
  given: codes.GIVEN,
};
const TYPES: Record<Member["type"], number> = {
  text: codes.AS_TEXT,
  struct: codes.AS_TEXT,
  integer: codes.AS_NUMBER,
  bigInteger: codes.AS_NUMBER,
  fixed: codes.AS_NUMBER,
  bigFixed: codes.AS_NUMBER,
  decimal: codes.AS_NUMBER,
  double: codes.AS_DOUBLE,
  boolean: codes.AS_BOOLEAN,
  day: codes.AS_DAY,
  date: codes.AS_DATE,
  localTime: codes.AS_LOCAL_TIME,
  unknown: codes.AS_UNSUPPORTED,
};

/** As many digits as a double, a 64-bit integer and Parquet's longest decimal always hold. */
const SAFE_DIGITS = 15;
const LONG_DIGITS = 18;
const DECIMAL_DIGITS = 38;
const ANY_DIGITS = 1000;
const WORD = Int32Array.BYTES_PER_ELEMENT;

const modeOf = (exhaustive: Exhaustive): number =>
  exhaustive === "values" ? codes.EXHAUSTIVE_OF_VALUES : exhaustive ? codes.EXHAUSTIVE : codes.LOOSE;

/** The most digits before a number's point, after it, and in all, that surely need no converter's judgement. */
function digitsOf({ type, scale = 0, reading }: Member, isForParquet: boolean): [number, number, number] {
  if (type === "double" || type === "decimal")
    return [ANY_DIGITS, ANY_DIGITS, type === "double" && reading !== true ? ANY_DIGITS : SAFE_DIGITS];
  const whole = isForParquet
    ? (type === "bigFixed" || scale >= SAFE_DIGITS ? DECIMAL_DIGITS : LONG_DIGITS) - scale
    : ANY_DIGITS;
  return [whole, scale, type === "integer" || type === "fixed" ? SAFE_DIGITS : ANY_DIGITS];
}

const isSame = (a: ResolvedName, b: ResolvedName): boolean => a.name === b.name && a.uri === b.uri;

const mayBeSame = (a: ResolvedName, b: ResolvedName): boolean =>
  (a.uri === null) === (b.uri === null) ? isSame(a, b) : localNameOf(a.name) === localNameOf(b.name);

function mayOverlap(a: Pick<ResolvedStep, "names" | "isNegated">, b: typeof a): boolean {
  if (!a.isNegated && !b.isNegated) return a.names.some((name) => b.names.some((other) => mayBeSame(name, other)));
  if (a.isNegated && b.isNegated) return true;
  const [taken, refused] = a.isNegated ? [b.names, a.names] : [a.names, b.names];
  return !taken.every((name) => refused.some((other) => isSame(name, other)));
}

/** An attribute or child goes to only one member, so a member that may want the same as an earlier one follows its path. */
function routesOf(members: readonly Member[]): number[] {
  const attributes: ResolvedName[] = [];
  const children: ResolvedStep[] = [];
  return members.map(({ path: [step, next], value, slot }) => {
    // In related tables, each name has one member.
    if (slot !== undefined && step) return step.isNegated ? codes.BY_CHOICE : codes.BY_CHILD;
    if (slot !== undefined && value.of === "attribute") return codes.BY_ATTRIBUTE;
    if (step?.axis === "self") return codes.BY_SELF;
    if (!step && value.of !== "attribute") return codes.BY_SELF;
    if (value.of === "attribute") {
      if (step || attributes.some((name) => mayBeSame(name, value.name))) return codes.BY_PATH;
      attributes.push(value.name);
      return codes.BY_ATTRIBUTE;
    }
    const isPlain = !next && step.axis === "child" && !step.position && !step.having;
    if (!isPlain || children.some((other) => mayOverlap(step, other))) return codes.BY_PATH;
    children.push(step);
    return step.names.length === 1 && !step.isNegated ? codes.BY_CHILD : codes.BY_CHOICE;
  });
}

const CONTENT = codes.TEXT_PART | codes.CHILDREN_PART;
const PARTS_READ: Partial<Record<Member["value"]["of"], number>> = {
  "own text": codes.TEXT_PART,
  "all text": codes.TEXT_PART,
  markup: CONTENT,
  "whole markup": CONTENT | codes.ATTRIBUTES_PART,
};

export class Program {
  readonly symbols = new Symbols();
  /** By their numbers, from `NO_NAMESPACE` on. */
  readonly uris: string[] = ["", SCHEMA_INSTANCE];
  usesNamespaces = false;
  /** Where the list of those URIs is, in bytes. */
  readonly urisAt: number;
  /** Where the members of each struct begin, in words. A recursive layout has the same list in several places. */
  private readonly structs = new Map<readonly Member[], number>();
  private readonly words: number[] = [];
  /** The words that are pointers, which count from the program's start until it is placed. */
  private readonly pointers: number[] = [];
  private readonly isForParquet: boolean;

  /** `records` become its first members. */
  constructor(records: readonly Member[], isForParquet: boolean) {
    this.isForParquet = isForParquet;
    const first = this.allocate(records.length * codes.MEMBER_SIZE);
    for (const [index, record] of records.entries())
      this.writeMember(first + index * codes.MEMBER_SIZE, record, codes.BY_PATH, 0);
    const list = this.allocate(this.uris.length * 2);
    for (const [index, uri] of this.uris.entries()) this.writeText(list + index * 2, uri);
    this.urisAt = list * WORD;
  }

  get byteLength(): number {
    return this.words.length * WORD;
  }

  /** Whether its namespaces and names fit into keys. */
  get isUsable(): boolean {
    return this.uris.length + codes.NO_NAMESPACE <= codes.UNDECLARED;
  }

  wordsAt(address: number): Int32Array {
    const words = Int32Array.from(this.words);
    for (const at of this.pointers) words[at] += address;
    return words;
  }

  private allocate(length: number): number {
    const at = this.words.length;
    for (let count = 0; count < length; count++) this.words.push(0);
    return at;
  }

  /** Makes this word and the next point to the start and end of some bytes. */
  private point(at: number, start: number, bytes: number): void {
    this.words[at] = start * WORD;
    this.words[at + 1] = start * WORD + bytes;
    this.pointers.push(at, at + 1);
  }

  private writeText(at: number, text: string): void {
    const start = this.allocate(Math.ceil(text.length / 2));
    for (let unit = 0; unit < text.length; unit++)
      this.words[start + (unit >> 1)] |= text.charCodeAt(unit) << (16 * (unit & 1));
    this.point(at, start, text.length * 2);
  }

  private numberOf(uri: string): number {
    if (!this.uris.includes(uri)) this.uris.push(uri);
    this.usesNamespaces = true;
    return codes.NO_NAMESPACE + this.uris.indexOf(uri);
  }

  private writePrefixes(at: number, namespaces: Namespaces): void {
    const bindings = [...namespaces].filter(([, uri]) => uri !== "");
    const first = this.allocate(bindings.length * codes.PREFIX_SIZE);
    for (const [index, [prefix, uri]] of bindings.entries()) {
      this.words[first + index * codes.PREFIX_SIZE] = this.numberOf(uri);
      this.writeText(first + index * codes.PREFIX_SIZE + 1, prefix && `${prefix}:`);
    }
    this.point(at, first, bindings.length * codes.PREFIX_SIZE * WORD);
  }

  private keyOf({ name, uri }: ResolvedName, isAttribute: boolean): number {
    const namespace = uri === null ? codes.AS_WRITTEN : this.numberOf(uri);
    const symbol = this.symbols.of(name) << codes.KEY_SYMBOL_SHIFT;
    return symbol | (namespace << codes.KEY_NAMESPACE_SHIFT) | (isAttribute ? codes.KEY_OF_ATTRIBUTE : 0);
  }

  private writeStep(at: number, { axis, names, isNegated, position = 0, having }: ResolvedStep): void {
    const { words } = this;
    const keys = this.allocate(names.length);
    for (const [index, name] of names.entries()) words[keys + index] = this.keyOf(name, false);
    this.point(at + codes.STEP_NAMES, keys, names.length * WORD);
    words[at + codes.STEP_AXIS] = AXES[axis];
    words[at + codes.STEP_IS_NEGATED] = Number(isNegated);
    words[at + codes.STEP_POSITION] = position;
    if (!having) return;
    words[at + codes.STEP_ATTRIBUTE] = this.keyOf(having.attribute, true);
    this.writeText(at + codes.STEP_VALUE, having.value);
  }

  /** `outerParts` are those of the struct's element that the struct's other members are for. */
  private writeMember(at: number, member: Member, route: number, outerParts: number): void {
    const { words } = this;
    const { path, value } = member;
    const steps = this.allocate(path.length * codes.STEP_SIZE);
    for (const [index, step] of path.entries()) this.writeStep(steps + index * codes.STEP_SIZE, step);
    this.point(at + codes.MEMBER_STEPS, steps, path.length * codes.STEP_SIZE * WORD);
    if (value.of === "attribute") words[at + codes.MEMBER_ATTRIBUTE] = this.keyOf(value.name, true);
    if (route === codes.BY_ATTRIBUTE) words[at + codes.MEMBER_KEY] = words[at + codes.MEMBER_ATTRIBUTE];
    if (route === codes.BY_CHILD) words[at + codes.MEMBER_KEY] = this.keyOf(path[0].names[0], false);
    words[at + codes.MEMBER_ROUTE] = route;
    words[at + codes.MEMBER_COUNT] = COUNTS[member.count];
    words[at + codes.MEMBER_VALUE] = VALUES[value.of];
    words[at + codes.MEMBER_TYPE] = TYPES[member.type];
    [words[at + codes.MEMBER_WHOLE_DIGITS], words[at + codes.MEMBER_SCALE], words[at + codes.MEMBER_DIGITS]] = digitsOf(
      member,
      this.isForParquet,
    );
    words[at + codes.MEMBER_IS_VERBATIM] = Number(member.isVerbatim ?? false);
    words[at + codes.MEMBER_READING] = modeOf(member.reading);
    const table = value.of === "struct" ? value.table : undefined;
    words[at + codes.MEMBER_TABLE] = table?.index ?? codes.NO_TABLE;
    words[at + codes.MEMBER_COLUMNS] = table?.columns ?? 0;
    words[at + codes.MEMBER_SLOTS] = table?.slots ?? 0;
    words[at + codes.MEMBER_SLOT] = member.slot ?? 0;
    // The struct around a value checks its own element, and a path leads only to what another member has claimed.
    const isChecked = value.of === "struct" || route === codes.BY_CHILD || route === codes.BY_CHOICE;
    words[at + codes.MEMBER_CHECK] = modeOf(isChecked && member.check);
    words[at + codes.MEMBER_COVERS] = PARTS_READ[value.of] ?? 0;
    if (value.of === "prefixed name") this.writePrefixes(at + codes.MEMBER_INNER, value.namespaces);
    if (value.of !== "struct") return;
    // Two structs of one element share the work: each checks the parts that the other has no members for.
    if (route === codes.BY_SELF) words[at + codes.MEMBER_COVERED] = outerParts;
    words[at + codes.MEMBER_COVERS] = ~outerParts;
    this.point(at + codes.MEMBER_INNER, this.structOf(value.members), value.members.length * codes.MEMBER_SIZE * WORD);
  }

  private structOf(members: readonly Member[]): number {
    let first = this.structs.get(members);
    if (first !== undefined) return first;
    first = this.allocate(members.length * codes.MEMBER_SIZE);
    this.structs.set(members, first);
    const routes = routesOf(members);
    const hasChildren = routes.includes(codes.BY_CHILD) || routes.includes(codes.BY_CHOICE);
    const parts = (routes.includes(codes.BY_ATTRIBUTE) ? codes.ATTRIBUTES_PART : 0) | (hasChildren ? CONTENT : 0);
    for (const [index, member] of members.entries())
      this.writeMember(first + index * codes.MEMBER_SIZE, member, routes[index], parts);
    return first;
  }
}
