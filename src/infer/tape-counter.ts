import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_SIZE,
  END,
  END_SIZE,
  NAME_SHIFT,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../tape/layout.js";
import type { Tape } from "../tape/tape.js";
import type { Census } from "./census.js";

/** Adds tapes to a census. */
export interface TapeCounter {
  /** Before each document, or each record. */
  begin(): void;
  /** Counts the tokens from `first` up to `end`, and the text from `textFrom` to `textTo`. Gives false at the limit. */
  count(tape: Tape, first: number, end: number, textFrom: number, textTo: number): boolean;
  /** Called once, at the end. Until then the census has all paths, but may lack counts. */
  finish(): void;
}

/** For runtimes without WebAssembly. */
export class ScriptCounter implements TapeCounter {
  /** How many more elements it will take. */
  private left: number;
  private readonly census: Census;
  private tape: Tape | null = null;
  private text = "";

  constructor(census: Census, left: number) {
    this.census = census;
    this.left = left;
  }

  begin(): void {
    this.census.begin();
  }

  finish(): void {}

  count(tape: Tape, first: number, end: number, textFrom: number, textTo: number): boolean {
    if (tape !== this.tape) this.text = tape.slice(0, tape.textEnd);
    this.tape = tape;
    const { census, text } = this;
    const { words } = tape;
    const { names, elementNames, filter } = tape.legend;
    let from = textFrom;
    for (let at = first; at < end; ) {
      const word = words[at];
      if (word === CDATA) {
        at += CDATA_SIZE;
        continue;
      }
      const to = words[at + TEXT_AT];
      if (from < to) census.text(text, from, to);
      from = to;
      if (word === END) {
        census.end();
        at += END_SIZE;
        continue;
      }
      if (--this.left < 0) return false;
      census.start(elementNames[word >> NAME_SHIFT]);
      if (filter) census.attributeList(tape.attributesAt(at));
      const count = words[at + ATTRIBUTE_COUNT];
      at += START_SIZE;
      for (let index = 0; index < count; index++, at += ATTRIBUTE_SIZE) {
        if (!filter) census.attribute(names[words[at]], index, text, from, words[at + VALUE_END]);
        from = words[at + VALUE_END];
      }
    }
    if (from < textTo) census.text(text, from, textTo);
    return true;
  }
}
