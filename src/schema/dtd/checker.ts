// Validation by XML 1.0, a tag at a time.

import type { Dtd } from "../../backends/prolog/dtd.js";
import type { Trace } from "../../backends/tape/trace.js";
import type { Snapshot } from "../../backends/tape/validation.js";
import { badCheckpoint } from "../../input/identity.js";
import { quoted } from "../../util/errors.js";
import { hinted, inOption } from "../../util/hints.js";
import type { SavedState } from "../content/model.js";
import { isBlankRange } from "../datatypes/white-space.js";
import { earlyEnd, endTagOf, strayElement, strayText } from "../messages.js";
import type { Checker, Document, Tag, WrittenName } from "../pass/checker.js";
import { AttributeChecker, notStandalone } from "./attributes.js";
import type { Declarations } from "./declarations.js";
import type { ContentState, ElementType } from "./element-type.js";
import { EntityFacts } from "./entity-facts.js";

/** What one document is checked by. */
export interface Rules {
  readonly declarations: Declarations;
  /** Null if any element may be the root. */
  readonly root: string | null;
  readonly isStandalone: boolean;
  /** The hash of what a checkpoint neither holds nor knows by the schema's id. */
  readonly id: string | null;
}

/** An open element. The objects are used again. */
class Frame {
  name!: WrittenName;
  /** Null if it is not declared. */
  type: ElementType | null = null;
  /** Null unless the element has element-only content. */
  state: ContentState | null = null;
  marked: ContentState | null = null;
  /** Whether the last content was unexpected. If so, errors that follow from it are not reported. */
  isAstray = false;
}

interface Saved {
  readonly id: string | null;
  readonly open: readonly (readonly [state: SavedState | null, isAstray: boolean])[];
}

const TRACE_WORDS = {
  commentOrPI: "A comment or instruction",
  cdata: "A CDATA section",
  space: "A character reference",
  entity: "A reference to an entity",
};

export class DtdChecker implements Checker {
  readonly holdsText = false;
  private readonly document: Document;
  private readonly findRules: (isAtRoot: boolean) => Rules | null;
  private readonly attributes: AttributeChecker;
  private readonly frames = [new Frame()];
  private depth = 0;
  private rules: Rules | null = null;
  private isStandalone = false;
  private entities: EntityFacts | null = null;

  /** `findRules` is asked at each root and on resuming, and gives null for a document that has no DOCTYPE. */
  constructor(document: Document, findRules: (isAtRoot: boolean) => Rules | null) {
    this.document = document;
    this.findRules = findRules;
    this.attributes = new AttributeChecker(document);
  }

  start(tag: Tag): void {
    const { name } = tag;
    const parent = this.frames[this.depth];
    const move = parent.isAstray ? null : parent.state?.after(name);
    if (move) parent.state = move.state;
    const type = move?.target ?? parent.type?.mixed.get(name.key) ?? this.unusualType(parent, name);
    const frame = this.push(name, type);
    if (frame.type) this.attributes.check(tag, frame.type, this.isStandalone);
    else if (type !== null) this.document.report(`The DTD does not declare the element ${quoted(name.written)}`);
  }

  private push(name: WrittenName, type: ElementType | null | undefined): Frame {
    if (++this.depth === this.frames.length) this.frames.push(new Frame());
    const frame = this.frames[this.depth];
    frame.name = name;
    frame.type = type?.content ? type : null;
    frame.state = type?.model?.start ?? null;
    frame.isAstray = false;
    return frame;
  }

  /** Looks up a root, a child of ANY, or an unexpected element. Null if it is undeclared and needs no more errors. */
  private unusualType(parent: Frame, name: WrittenName): ElementType | null | undefined {
    if (this.depth === 0) this.beginDocument(name);
    const type = this.rules?.declarations.elements.get(name.key);
    const isExplained = parent.type
      ? parent.type.content !== "any" && this.isReportedAsStray(parent, name)
      : this.depth > 0 || !this.rules;
    return isExplained && !type?.content ? null : type;
  }

  private isReportedAsStray(parent: Frame, name: WrittenName): boolean {
    const { state, isAstray } = parent;
    const usual = state?.after(name);
    const move = usual ?? (parent.type?.isWide ? null : state?.afterGap(name));
    const isStray = !usual && !(move && isAstray);
    if (isStray) this.document.report(strayElement(name, this.expectedIn(parent)));
    parent.isAstray = !move;
    if (move) parent.state = move.state;
    return isStray;
  }

  private beginDocument(root: WrittenName): void {
    const rules = this.useRules(true);
    if (!rules) this.document.report("The document has no DOCTYPE to be valid by");
    else if (rules.root !== null && rules.root !== root.key)
      this.document.report(strayElement(root, [`${quoted(rules.root)}, which the DOCTYPE names`]));
  }

  private useRules(isAtRoot: boolean): Rules | null {
    this.rules = this.findRules(isAtRoot);
    this.isStandalone = this.rules?.isStandalone ?? false;
    return this.rules;
  }

  private expectedIn({ name, type, state }: Frame): string[] {
    if (type?.isWide) return [];
    const elements = (state?.expected ?? [...(type?.mixed.values() ?? [])]).map((next) => quoted(next.name));
    if (type?.content === "mixed") return ["text", ...elements, endTagOf(name)];
    return state && !state.mayEnd ? elements : [...elements, endTagOf(name)];
  }

  text(source: string, from: number, to: number): void {
    const frame = this.frames[this.depth];
    const { type, state } = frame;
    if (frame.isAstray) return;
    if (state ? !isBlankRange(source, from, to) : type?.content === "empty")
      this.stray(frame, strayText(frame.name, source.slice(from, to), this.expectedIn(frame)));
    else if (this.isStandalone && state && type?.isExternal)
      this.stray(frame, notStandalone(`makes the whitespace in ${quoted(type.name)} count for nothing`));
  }

  private stray(frame: Frame, reason: string): void {
    this.document.reportHere(reason);
    frame.isAstray = true;
  }

  trace({ kind, name }: Trace): void {
    const frame = this.frames[this.depth];
    const entity = name === "" ? null : this.factsOf(name);
    if (this.isStandalone && entity?.external)
      this.document.report(notStandalone(`defines the entity ${quoted(entity.external)}`));
    if (kind === "value" || frame.isAstray) return;
    const reject = (what: string, why: string) =>
      this.stray(frame, `${what} is not allowed in ${quoted(frame.name.written)}, which ${why}`);
    if (frame.type?.content === "empty") reject(TRACE_WORDS[kind], "is declared EMPTY");
    else if (frame.state && (kind === "cdata" || kind === "space" || entity?.hasCharacterReference))
      reject(TRACE_WORDS[entity ? "space" : kind], "holds only elements");
  }

  private factsOf(name: string) {
    const dtd = this.document.host.dtd() as Dtd;
    if (this.entities?.dtd !== dtd)
      this.entities = new EntityFacts(dtd, this.rules?.declarations.internalEntities ?? new Set());
    return this.entities.of(name);
  }

  end(): void {
    const frame = this.frames[this.depth];
    if (frame.state && !frame.state.mayEnd && !frame.isAstray)
      this.document.reportHere(earlyEnd(frame.name, this.expectedIn(frame)));
    if (this.depth === 1) this.attributes.ids.endDocument();
    this.depth--;
  }

  backTo(depth: number): void {
    if (depth === 0) this.attributes.ids.clear();
    this.depth = depth;
  }

  mark(): void {
    const frame = this.frames[this.depth];
    frame.marked = frame.state;
  }

  reset(): void {
    const frame = this.frames[this.depth];
    frame.state = frame.marked;
    frame.isAstray = false;
  }

  snapshot(): Snapshot {
    const id = this.rules?.id ?? null;
    const open: [ContentState | null, boolean][] = [];
    for (let depth = 1; depth <= this.depth; depth++)
      open.push([this.frames[depth].state, this.frames[depth].isAstray]);
    return (): Saved => ({ id, open: open.map(([state, isAstray]) => [state?.toJSON() ?? null, isAstray]) });
  }

  restore(saved: unknown, names: readonly WrittenName[]): void {
    const { id, open } = saved as Saved;
    const rules = this.useRules(false);
    if (id !== (rules?.id ?? null))
      throw badCheckpoint(hinted`The checkpoint was taken with another DTD ${inOption("dtd")}`);
    for (const [state, isAstray] of open) {
      const name = names[this.depth];
      const frame = this.push(name, rules?.declarations.elements.get(name.key));
      frame.state = state && (frame.type?.model?.restored(state) ?? null);
      frame.isAstray = isAstray;
    }
  }
}
