import { badOption, withPosition } from "../../util/errors.js";
import { declaredPrefix, isQualifiedName, prefixOf } from "../../util/grammar.js";
import { hinted, option } from "../../util/hints.js";
import type { Position } from "../../util/position.js";
import type { Dtd } from "../prolog/dtd.js";
import type { Prolog } from "../prolog/prolog.js";
import { type RestartableScanner, Scanner, type ScanSettings, type WholeElements } from "../scanner.js";
import type { AttributeList } from "../tape/attributes.js";
import * as layout from "../tape/layout.js";
import { Tape } from "../tape/tape.js";
import { WindowText } from "../tape/window-text.js";
import { Bindings } from "./bindings.js";

// What is known about a name. A greater number is the `era` of the bindings in which its prefix was last seen declared.
const UNPREFIXED = -2;
const NEEDS_A_LOOK = -1;
const PREFIXED = 0;

const concernsNamespaces = (name: string): boolean => name === "xmlns" || name.includes(":");

/** The tape up to the start tag at `at`. */
function before(tape: Tape, at: number): Tape {
  const words = tape.words.subarray(0, at);
  for (let token = 0; token < at; token = tape.next(token))
    if ((words[token] & layout.KIND_MASK) === layout.START && tape.endOf(token) > at) words[token + layout.SPAN] = 0;
  return new Tape(
    words,
    new WindowText((from, to) => tape.slice(from, to), tape.words[at + layout.TEXT_AT]),
    tape.nameTable,
  );
}

/** The attributes as written, before `stripNamespaces` and the DTD change them. */
function writtenAttributes(tape: Tape, start: number): string[] {
  const { words, nameTable } = tape;
  const attributes: string[] = [];
  let from = words[start + layout.TEXT_AT];
  for (let at = start + layout.START_SIZE, end = tape.contentAt(start); at < end; at += layout.ATTRIBUTE_SIZE) {
    const name = nameTable.names[words[at]];
    attributes.push(name, declaredPrefix(name) === null ? "" : tape.slice(from, words[at + layout.VALUE_END]));
    from = words[at + layout.VALUE_END];
  }
  return attributes;
}

/**
 * Wraps a scanner and enforces Namespaces in XML. Most tags are checked by their name numbers, without making strings.
 */
export class NamespaceScanner extends Scanner {
  private readonly inner: Scanner;
  private readonly prolog: Prolog | null;
  private readonly bindings: Bindings;
  private depth = 0;
  /** What `states` and `prefixes` were worked out for. */
  private names: readonly string[] = [];
  private dtd: Dtd | null = null;
  private readonly states: number[] = [];
  private readonly prefixes: string[] = [];

  constructor(inner: Scanner, settings: ScanSettings, prolog: Prolog | null, bindings = new Bindings()) {
    super(settings);
    this.bindings = bindings;
    this.inner = inner;
    this.prolog = prolog;
  }

  override write(chunk: Uint8Array, isUrgent?: boolean): void {
    this.inner.write(chunk, isUrgent);
  }

  override end(isWhole: boolean): void {
    this.inner.end(isWhole);
  }

  close(): void {
    this.inner.close();
  }

  override resume(position: Position, open: readonly string[], attributes: readonly AttributeList[]): void {
    if (this.settings.stripNamespaces && open.length > 0)
      throw badOption(
        hinted`${option("strictNamespaces")} cannot go on from a checkpoint with ${option("stripNamespaces")}, which saves no declarations`,
      );
    for (const list of attributes) this.bindings.declare(list, this.depth++);
    this.inner.resume?.(position, open, attributes);
  }

  override goOnFrom(position: Position, open: readonly string[], bytes: Uint8Array): void {
    this.error = null;
    this.depth = open.length;
    this.bindings.leave(open.length);
    this.inner.goOnFrom?.(position, open, bytes);
  }

  override fork(position: Position, open: readonly string[]): RestartableScanner {
    const inner = (this.inner as RestartableScanner).fork(position, open);
    const fork = new NamespaceScanner(inner, this.settings, this.prolog, this.bindings.outside(open.length));
    fork.depth = open.length;
    return fork;
  }

  override scannedTo(): Position {
    return (this.inner as RestartableScanner).scannedTo();
  }

  override bytesBefore(offset: number, length: number): Uint8Array {
    return this.inner.bytesBefore?.(offset, length) ?? new Uint8Array(0);
  }

  read(wish?: WholeElements): Tape | null {
    if (this.error) throw this.error;
    try {
      const tape = this.inner.read(wish);
      return tape && this.checked(tape);
    } finally {
      for (const repair of this.inner.repairs.splice(0)) this.repairs.push(repair);
    }
  }

  /** The tape, or its part before an error. */
  private checked(tape: Tape): Tape {
    this.learn(tape.nameTable.names);
    const { words, length } = tape;
    const { states, bindings } = this;
    let { depth } = this;
    for (let at = 0; at < length; ) {
      const kind = words[at] & layout.KIND_MASK;
      if (kind === layout.START) {
        const end = at + layout.START_SIZE + words[at + layout.ATTRIBUTE_COUNT] * layout.ATTRIBUTE_SIZE;
        const name = words[at] >> layout.NAME_SHIFT;
        let isSound = states[name] === UNPREFIXED || this.isDeclared(name);
        let prefixed = 0;
        for (let key = at + layout.START_SIZE; key < end && isSound; key += layout.ATTRIBUTE_SIZE) {
          if (states[words[key]] !== UNPREFIXED)
            isSound = this.isDeclared(words[key]) && (prefixed++ === 0 || !bindings.hasSynonyms);
        }
        if (!isSound && !this.enter(tape, at, depth)) return before(tape, at);
        depth++;
        at = end;
      } else if (kind === layout.END) {
        if (--depth === bindings.innermost) bindings.leave(depth);
        at += layout.END_SIZE;
      } else at += layout.CDATA_SIZE;
    }
    this.depth = depth;
    return tape;
  }

  private isDeclared(name: number): boolean {
    const { states, bindings } = this;
    if (states[name] === bindings.era) return true;
    if (states[name] === NEEDS_A_LOOK || !bindings.has(this.prefixes[name])) return false;
    states[name] = bindings.era;
    return true;
  }

  /** Checks a tag in full. False if the tag has an error. */
  private enter(tape: Tape, at: number, depth: number): boolean {
    const name = tape.writtenNameAt(at);
    const written = writtenAttributes(tape, at);
    try {
      this.bindings.enter(name, this.dtd?.applyRules(name, written) ?? written, depth, this.prolog?.isXml11 ?? false);
      return true;
    } catch (error) {
      const lineAndColumn = {
        line: tape.words[at + layout.LINE] || null,
        column: tape.words[at + layout.COLUMN] || null,
      };
      this.error = withPosition(error, tape.positionAt(at) ?? lineAndColumn);
      return false;
    }
  }

  private learn(names: readonly string[]): void {
    const { states, prefixes } = this;
    const dtd = this.prolog?.dtd ?? null;
    if (names !== this.names || dtd !== this.dtd) states.length = prefixes.length = 0;
    this.names = names;
    this.dtd = dtd;
    while (states.length < names.length) {
      const name = names[states.length];
      const rules = dtd?.rules.get(name);
      const hasDefaults = rules !== undefined && [...rules.keys()].some(concernsNamespaces);
      if (hasDefaults || declaredPrefix(name) !== null || !isQualifiedName(name)) states.push(NEEDS_A_LOOK);
      else states.push(name.includes(":") ? PREFIXED : UNPREFIXED);
      prefixes.push(prefixOf(name) ?? "");
    }
  }
}
