// Validation by RELAX NG, a tag at a time.
//
// Each open element has a state of its own: a choice of what remains of each element term that it may still match, each
// followed by that term's `end`. The ends that are reached tell the parent which of its leaves have matched.

import type { Snapshot } from "../../../backends/tape/validation.js";
import { withPosition } from "../../../util/errors.js";
import { isBlankRange } from "../../datatypes/white-space.js";
import { Ids } from "../../identity/ids.js";
import { earlyEnd, endTagOf, strayElement, strayText } from "../../messages.js";
import type { Checker, Document, Tag, WrittenName } from "../../pass/checker.js";
import { Attributes } from "./attributes.js";
import type { Automaton } from "./automaton.js";
import { type IdAttributes, noteIds } from "./id-attributes.js";
import { Move, type Pattern } from "./pattern.js";
import type { SavedPattern } from "./patterns.js";
import { afterStray, laterElements } from "./recovery.js";
import { Values } from "./values.js";
import { nameWords } from "./wording.js";

export interface Rules {
  readonly automaton: Automaton;
  readonly start: Pattern;
  readonly idAttributes: IdAttributes;
}

/** An open element. The objects are used again. */
class Frame {
  name!: WrittenName;
  /** Unchanged while a child is open. Null if nothing is known of the element, so that any content is accepted. */
  state: Pattern | null = null;
  marked: Pattern | null = null;
  /** The parent's move on this element. Null for the root or an unexpected element. */
  move: Move | null = null;
}

type SavedFrame = readonly [state: SavedPattern | null, isExpected: boolean];

export class RelaxNgChecker implements Checker {
  holdsText = false;
  private readonly document: Document;
  private readonly automaton: Automaton;
  private readonly idAttributes: IdAttributes;
  private readonly values: Values;
  private readonly attributes: Attributes;
  private readonly ids: Ids | null;
  private readonly frames = [new Frame()];
  private depth = 0;
  /** What is known of the text since the last tag, which may come in pieces. */
  private textSoFar: "blank" | "matched" | "stray" = "blank";
  /** That text, if `holdsText`. */
  private source = "";
  private from = 0;
  private to = 0;

  constructor(document: Document, { automaton, start, idAttributes }: Rules) {
    this.document = document;
    this.automaton = automaton;
    this.idAttributes = idAttributes;
    this.values = new Values(document, automaton);
    this.attributes = new Attributes(document, automaton, this.values);
    this.ids = document.host.identityConstraints && idAttributes.size > 0 ? new Ids(document) : null;
    this.frames[0].state = start;
  }

  start(tag: Tag): void {
    try {
      const frame = this.enter(tag.name);
      if (frame.state && (tag.count > 0 || frame.state.hasAttributes))
        frame.state = this.attributes.after(frame.state, tag);
      if (this.ids && tag.count > 0) noteIds(tag, this.idAttributes, this.ids);
      this.awaitText();
    } catch (error) {
      throw withPosition(error, this.document.position);
    }
  }

  private enter(name: WrittenName): Frame {
    const { automaton } = this;
    const parent = this.frames[this.depth];
    if (this.holdsText) this.passHeldText(parent, name);
    const move = parent.state && automaton.element(parent.state, name);
    const frame = this.push(name);
    const isExpected = move !== null && move.leaves.length > 0;
    frame.move = isExpected && this.depth > 1 ? move : null;
    frame.state = isExpected ? automaton.inside(move) : move && this.insideStray(parent, move.from, name);
    return frame;
  }

  private push(name: WrittenName): Frame {
    if (++this.depth === this.frames.length) this.frames.push(new Frame());
    const frame = this.frames[this.depth];
    frame.name = name;
    return frame;
  }

  /** A child came where a value was possible. If the child is the error, the text before it is not one too. */
  private passHeldText(parent: Frame, child: WrittenName): void {
    const { automaton, source, from, to } = this;
    const state = parent.state as Pattern;
    if (isBlankRange(source, from, to)) return;
    const { mixedText } = automaton.movesOf(state);
    if (mixedText.leaves.length > 0) parent.state = automaton.to(mixedText);
    else if (automaton.element(state, child).leaves.length > 0)
      this.document.report(strayText(parent.name, source.slice(from, to), ["either text or elements"]));
  }

  private insideStray(parent: Frame, state: Pattern, name: WrittenName): Pattern | null {
    const { automaton } = this;
    this.document.report(strayElement(name, this.expectedIn(parent, state, name.uri)));
    if (this.depth === 1) return null;
    const later = laterElements(automaton, state, name);
    parent.state = afterStray(automaton, state, later);
    return later.length > 0 ? automaton.inside(new Move(state, later)) : null;
  }

  private expectedIn({ name }: Frame, state: Pattern, usual: string): string[] {
    const { next, text, ends } = this.automaton.movesOf(state);
    const words = nameWords(next, "element", usual);
    if (text.leaves.length > 0) words.push("text");
    return ends.length > 0 ? [...words, endTagOf(name)] : words;
  }

  /** After each tag. */
  private awaitText(): void {
    const { state } = this.frames[this.depth];
    this.holdsText = state?.takesValue ?? false;
    this.textSoFar = "blank";
    this.source = "";
    this.from = this.to = 0;
  }

  text(source: string, from: number, to: number): void {
    if (this.holdsText) {
      this.source = source;
      this.from = from;
      this.to = to;
      return;
    }
    const frame = this.frames[this.depth];
    const { state } = frame;
    if (!state || this.textSoFar !== "blank" || isBlankRange(source, from, to)) return;
    try {
      const { text } = this.automaton.movesOf(state);
      this.textSoFar = text.leaves.length > 0 ? "matched" : "stray";
      if (text.leaves.length > 0) frame.state = this.automaton.to(text);
      else {
        const expected = this.expectedIn(frame, state, frame.name.uri);
        this.document.reportHere(strayText(frame.name, source.slice(from, to), expected));
      }
    } catch (error) {
      throw withPosition(error, this.document.position);
    }
  }

  end(): void {
    try {
      const frame = this.frames[this.depth];
      const ends = frame.state && this.endsOf(frame, frame.state);
      if (this.depth === 1) this.ids?.endDocument();
      this.leave(frame, ends);
    } catch (error) {
      throw withPosition(error, this.document.position);
    }
  }

  /** Null after an error. */
  private endsOf(frame: Frame, state: Pattern): readonly Pattern[] | null {
    const { ends } = this.automaton.movesOf(this.holdsText ? this.afterValue(state) : state);
    if (ends.length > 0) return ends;
    if (this.holdsText) this.values.report("element", frame.name, this.source.slice(this.from, this.to), [state]);
    else if (this.textSoFar !== "stray")
      this.document.reportHere(earlyEnd(frame.name, this.expectedIn(frame, state, frame.name.uri)));
    return null;
  }

  private afterValue(state: Pattern): Pattern {
    const { automaton, source, from, to } = this;
    const { text, ends } = automaton.movesOf(state);
    const move = this.values.narrowed(text, source, from, to);
    return ends.length > 0 && isBlankRange(source, from, to) ? automaton.toOrFrom(move) : automaton.to(move);
  }

  /** An element that matched no pattern to its end is treated as matching every pattern that its name allows. */
  private leave(frame: Frame, ends: readonly Pattern[] | null): void {
    const { automaton } = this;
    let { move } = frame;
    const parent = this.frames[--this.depth];
    if (move && ends && ends.length < move.leaves.length) {
      move = automaton.movesOf(move.from).none;
      for (let index = 0; index < ends.length; index++) move = automaton.wider(move, ends[index].content);
    }
    if (move) parent.state = automaton.to(move);
    frame.state = frame.move = null;
    this.awaitText();
  }

  backTo(depth: number): void {
    if (depth === 0) this.ids?.clear();
    while (this.depth > depth) this.leave(this.frames[this.depth], null);
    this.awaitText();
  }

  mark(): void {
    const frame = this.frames[this.depth];
    frame.marked = frame.state;
  }

  reset(): void {
    const frame = this.frames[this.depth];
    frame.state = frame.marked;
    this.awaitText();
  }

  snapshot(): Snapshot {
    const { patterns } = this.automaton;
    const open: [Pattern | null, boolean][] = [];
    for (let depth = 1; depth <= this.depth; depth++) {
      const { state, move } = this.frames[depth];
      open.push([state, move !== null]);
    }
    return (): SavedFrame[] => open.map(([state, isExpected]) => [state && patterns.saved(state), isExpected]);
  }

  restore(saved: unknown, names: readonly WrittenName[]): void {
    const { automaton } = this;
    for (const [state, isExpected] of saved as SavedFrame[]) {
      const outer = this.frames[this.depth].state;
      const frame = this.push(names[this.depth]);
      frame.move = isExpected && outer ? automaton.element(outer, frame.name) : null;
      frame.state = state === null ? null : automaton.patterns.restored(state);
    }
    this.awaitText();
  }
}
