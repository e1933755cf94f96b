import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_END,
  CDATA_SIZE,
  END,
  END_SIZE,
  NAME_SHIFT,
  START_SIZE,
  TEXT_AT,
  VALUE_END,
} from "../../backends/tape/layout.js";
import type { Tape } from "../../backends/tape/tape.js";
import type { PathStatistics } from "./path-statistics.js";

/** Adds tapes to path statistics. */
export interface TapeCounter {
  /** Called before each document or record. */
  begin(): void;
  /** Counts the tokens from `first` up to `end`, and the text from `textFrom` to `textTo`. Gives false at the limit. */
  count(tape: Tape, first: number, end: number, textFrom: number, textTo: number): boolean;
  /** Called once, at the end. Until then the statistics have all paths, but may lack counts. */
  finish(): void;
}

/** For runtimes without WebAssembly. */
export class ScriptCounter implements TapeCounter {
  /** How many more elements may be counted. */
  private left: number;
  private readonly statistics: PathStatistics;
  private tape: Tape | null = null;
  private text = "";

  constructor(statistics: PathStatistics, left: number) {
    this.statistics = statistics;
    this.left = left;
  }

  begin(): void {
    this.statistics.begin();
  }

  finish(): void {}

  count(tape: Tape, first: number, end: number, textFrom: number, textTo: number): boolean {
    if (tape !== this.tape) this.text = tape.slice(0, tape.textEnd);
    this.tape = tape;
    const { statistics, text } = this;
    const { words } = tape;
    const { elementNames } = tape.nameTable;
    let from = textFrom;
    for (let at = first; at < end; ) {
      const word = words[at];
      if (word === CDATA) {
        statistics.section(text, words[at + TEXT_AT], words[at + CDATA_END]);
        at += CDATA_SIZE;
        continue;
      }
      const to = words[at + TEXT_AT];
      if (from < to) statistics.text(text, from, to);
      from = to;
      if (word === END) {
        statistics.end();
        at += END_SIZE;
        continue;
      }
      if (--this.left < 0) return false;
      statistics.start(elementNames[word >> NAME_SHIFT], tape.attributesAt(at));
      const count = words[at + ATTRIBUTE_COUNT];
      at += START_SIZE + count * ATTRIBUTE_SIZE;
      if (count > 0) from = words[at - ATTRIBUTE_SIZE + VALUE_END];
    }
    if (from < textTo) statistics.text(text, from, textTo);
    return true;
  }
}
