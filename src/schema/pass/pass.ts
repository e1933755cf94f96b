// The pass over tapes that every schema language shares. It tracks names and positions; a checker knows the rules.

import type { AttributeList } from "../../backends/tape/attributes.js";
import * as layout from "../../backends/tape/layout.js";
import type { Tape } from "../../backends/tape/tape.js";
import type { OpenTag, Snapshot, Validation } from "../../backends/tape/validation.js";
import type { ValidationHost } from "../../engine/options/validator.js";
import { NO_TAPE } from "../../tree/builder.js";
import type { XmlErrorDetails } from "../../util/errors.js";
import { localNameOf } from "../../util/grammar.js";
import type { Reason } from "../../util/hints.js";
import { checkTextBytes } from "../../util/limits.js";
import { type Checker, type Document, Tag, type WrittenName } from "./checker.js";
import { Resolver } from "./resolver.js";

const GONE = -1;
/** Past any tape's end, and still a small integer. */
const NEVER = 2 ** 30 - 1;

class OpenElement {
  name!: WrittenName;
  /** The index of the start tag on the current tape. Once that tape is gone, `position` says where the tag was. */
  at = GONE;
  position: XmlErrorDetails | null = null;
}

export class Pass implements Validation, Document {
  readonly host: ValidationHost;
  private readonly resolver: Resolver;
  private readonly checker: Checker;
  private readonly tag = new Tag();
  /** By depth. The objects are used again. */
  private readonly open = [new OpenElement()];
  private depth = 0;
  private stamps = 0;

  private tape = NO_TAPE;
  private source = "";
  /** The token being read, or between runs the next, and where the text before it begins. */
  private at = 0;
  private textAt = 0;
  /** Text from earlier tapes that the checker needs in one piece. */
  private held = "";
  /** How many of the tape's traces the checker has had, and where the next one is. */
  private traced = 0;
  private traceAt = NEVER;

  constructor(host: ValidationHost, hasNamespaces: boolean, checkerOf: (document: Document) => Checker) {
    this.host = host;
    this.resolver = new Resolver(hasNamespaces);
    this.checker = checkerOf(this);
  }

  runTo(tape: Tape, end: number): void {
    if (tape !== this.tape) this.load(tape);
    const { checker, source } = this;
    const { words } = tape;
    let { at } = this;
    while (at < end) {
      const word = words[at];
      if (word === layout.CDATA) {
        at += layout.CDATA_SIZE;
        continue;
      }
      this.at = at;
      const to = words[at + layout.TEXT_AT];
      if (this.held !== "") this.giveHeld(to);
      else if (this.textAt < to) checker.text(source, this.textAt, to);
      this.textAt = to;
      if (this.traceAt <= at) this.giveTraces(at);
      if (word === layout.END) {
        checker.end();
        if (this.depth-- === this.resolver.innermost) this.resolver.backTo(this.depth);
        at += layout.END_SIZE;
      } else at = this.start(words, at);
    }
    this.at = at;
  }

  finish(tape: Tape): void {
    if (tape === this.tape && this.at === GONE) return;
    this.runTo(tape, tape.length);
    const { source, textAt, checker } = this;
    if (textAt < source.length && !checker.holdsText) checker.text(source, textAt, source.length);
    else if (textAt < source.length) this.hold(source.length);
    this.giveTraces(tape.length);
    this.leaveTape();
  }

  private load(tape: Tape): void {
    this.tape = tape;
    this.source = tape.slice(0, tape.textEnd);
    this.at = this.textAt = 0;
    this.resolver.learn(tape.nameTable.names);
    this.traced = 0;
    this.traceAt = tape.traces[0]?.at ?? NEVER;
  }

  private giveTraces(upTo: number): void {
    const { traces } = this.tape;
    while (this.traceAt <= upTo) {
      this.checker.trace?.(traces[this.traced++]);
      this.traceAt = traces[this.traced]?.at ?? NEVER;
    }
  }

  private leaveTape(): void {
    for (let depth = this.depth; this.open[depth].at !== GONE; depth--) {
      const element = this.open[depth];
      element.position = this.positionAt(element.at);
      element.at = GONE;
    }
    this.at = GONE;
    // If each window's text outlived a collection, V8 would take ever more memory for young objects.
    this.source = this.tag.source = "";
  }

  private hold(to: number): void {
    this.held += this.source.slice(this.textAt, to);
    checkTextBytes(this.host.limits, this.held.length, this.position);
  }

  private giveHeld(to: number): void {
    this.hold(to);
    this.checker.text(this.held, 0, this.held.length);
    this.held = "";
  }

  /** Gives the index of the next token. */
  private start(words: Int32Array, start: number): number {
    const { tag, resolver } = this;
    const element = this.push();
    const end = start + layout.START_SIZE + words[start + layout.ATTRIBUTE_COUNT] * layout.ATTRIBUTE_SIZE;
    let from = this.textAt;
    let isPlain =
      !this.tape.nameTable.hasRules || !this.tape.nameTable.attributeRules?.has(this.tape.writtenNameAt(start));
    let count = 0;
    for (let at = start + layout.START_SIZE; at < end; at += layout.ATTRIBUTE_SIZE, count++) {
      const name = resolver.attribute(words[at]);
      if (name.declares !== null) isPlain = false;
      tag.names[count] = name;
      tag.starts[count] = from;
      tag.ends[count] = from = words[at + layout.VALUE_END];
    }
    tag.count = count;
    tag.source = this.source;
    this.textAt = from;
    if (!isPlain && resolver.hasNamespaces) this.rework(this.tape.writtenNameAt(start));
    tag.name = element.name = resolver.element(words[start] >> layout.NAME_SHIFT);
    element.at = start;
    this.checker.start(tag);
    return end;
  }

  private push(): OpenElement {
    if (++this.depth === this.open.length) this.open.push(new OpenElement());
    return this.open[this.depth];
  }

  /**
   * The slow path, for a tag that declares namespaces or whose attributes a DTD changes. A DTD's own checker sees the
   * attributes as written.
   */
  private rework(element: string): void {
    const { tag, resolver } = this;
    const written: string[] = [];
    for (let index = 0; index < tag.count; index++) written.push(tag.names[index].written, tag.valueAt(index));
    const attributes = this.host.dtd()?.applyRules(element, written) ?? written;
    this.declare(attributes);
    tag.count = 0;
    tag.source = "";
    for (let index = 0; index < attributes.length; index += 2) {
      if (resolver.declaredBy(attributes[index]) !== null) continue;
      tag.names[tag.count] = resolver.resolve(attributes[index], false);
      tag.starts[tag.count] = tag.source.length;
      tag.source += attributes[index + 1];
      tag.ends[tag.count++] = tag.source.length;
    }
  }

  private declare(attributes: AttributeList): void {
    for (let index = 0; index < attributes.length; index += 2) {
      const prefix = this.resolver.declaredBy(attributes[index]);
      if (prefix !== null) this.resolver.declare(prefix, attributes[index + 1], this.depth);
    }
  }

  backTo(depth: number, toMark: boolean): void {
    this.depth = depth;
    this.held = "";
    this.host.errors.length = 0;
    this.resolver.backTo(depth);
    this.checker.backTo(depth);
    if (toMark) this.checker.reset();
    this.leaveTape();
  }

  mark(): void {
    this.checker.mark();
  }

  snapshot(): Snapshot {
    return this.checker.snapshot();
  }

  restore(open: readonly OpenTag[], state: unknown): void {
    for (const { written, attributes, position } of open) {
      const element = this.push();
      this.declare(attributes);
      element.name = this.resolver.resolve(written, true);
      element.position = position;
    }
    this.checker.restore(
      state,
      this.open.slice(1).map(({ name }) => name),
    );
    this.mark();
  }

  uriOf(prefix: string): string | null {
    return this.resolver.uriOf(prefix);
  }

  get name(): WrittenName {
    return this.open[this.depth].name;
  }

  get position(): XmlErrorDetails {
    const { at, position } = this.open[this.depth];
    return (at === GONE ? position : this.positionAt(at)) ?? {};
  }

  get stamp(): number {
    const { origin, isEntity } = this.tape.nameTable;
    return (origin && !isEntity && this.position.offset) || -++this.stamps;
  }

  private positionAt(at: number): XmlErrorDetails {
    const { tape } = this;
    return (
      tape.positionAt(at) ?? {
        line: tape.words[at + layout.LINE] || null,
        column: tape.words[at + layout.COLUMN] || null,
      }
    );
  }

  report(reason: Reason, position = this.position): void {
    const { depth } = this;
    const { names, elementNames } = this.tape.nameTable;
    const steps = this.open.slice(1, depth + 1).map(({ name }) => name.written);
    const path = `/${(names === elementNames ? steps : steps.map(localNameOf)).join("/")}`;
    this.host.errors.push({ error: this.host.invalid(reason, { ...position, path }), depth });
  }

  reportHere(reason: string): void {
    const here = this.at < this.tape.length ? this.positionAt(this.at) : null;
    this.report(reason, here?.line ? here : this.position);
  }
}
