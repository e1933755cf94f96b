import {
  ATTRIBUTE_COUNT,
  ATTRIBUTE_SIZE,
  CDATA,
  CDATA_SIZE,
  END,
  END_SIZE,
  NAME_SHIFT,
  START_SIZE,
} from "../../backends/tape/layout.js";
import type { Tape } from "../../backends/tape/tape.js";

/** Looks ahead on the tape for elements that could end a pattern. A subtree with none need not be entered. */
export class Targets {
  private readonly couldMatch: (name: string) => boolean;
  private names: readonly string[] = [];
  private answers: boolean[] = [];
  private hasAny = false;
  private tape: Tape | null = null;
  /** No target starts between the last element asked about and here, so each token is looked at once. */
  private next = 0;

  constructor(couldMatch: (name: string) => boolean) {
    this.couldMatch = couldMatch;
  }

  /** Whether there may be one inside the element that starts here. */
  mayBeInside(tape: Tape, start: number): boolean {
    const end = tape.endOf(start);
    if (end === 0) return true;
    if (tape !== this.tape) this.load(tape);
    if (!this.hasAny) return false;
    const { words } = tape;
    const { answers } = this;
    let at = Math.max(this.next, tape.contentAt(start));
    while (at < end) {
      const word = words[at];
      if (word === END) at += END_SIZE;
      else if (word === CDATA) at += CDATA_SIZE;
      else if (answers[word >> NAME_SHIFT]) break;
      else at += START_SIZE + words[at + ATTRIBUTE_COUNT] * ATTRIBUTE_SIZE;
    }
    this.next = at;
    return at < end;
  }

  private load(tape: Tape): void {
    const names = tape.nameTable.elementNames;
    if (names !== this.names) [this.answers, this.hasAny] = [[], false];
    for (let name = this.answers.length; name < names.length; name++) {
      this.answers.push(this.couldMatch(names[name]));
      this.hasAny ||= this.answers[name];
    }
    this.names = names;
    this.tape = tape;
    this.next = 0;
  }
}
