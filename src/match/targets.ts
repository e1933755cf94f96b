import { KIND_MASK, NAME_SHIFT, START } from "../tape/layout.js";
import type { Tape } from "../tape/tape.js";

/** Looks ahead on the tape for elements that could end a pattern. A subtree with none need not be entered. */
export class Targets {
  private readonly couldMatch: (name: string) => boolean;
  private names: readonly string[] = [];
  private answers: boolean[] = [];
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
    const { words } = tape;
    let at = Math.max(this.next, tape.contentAt(start));
    while (at < end && !((words[at] & KIND_MASK) === START && this.answers[words[at] >> NAME_SHIFT]))
      at = tape.next(at);
    this.next = at;
    return at < end;
  }

  private load(tape: Tape): void {
    const names = tape.legend.elementNames;
    if (names !== this.names) this.answers = [];
    for (let name = this.answers.length; name < names.length; name++) this.answers.push(this.couldMatch(names[name]));
    this.names = names;
    this.tape = tape;
    this.next = 0;
  }
}
