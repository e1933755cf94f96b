import { localNameOf } from "../grammar.js";
import { interned } from "../strings.js";

// Past either, a backend starts a new table, so that a document of ever new names does not add up.
const MOST_NAMES = 16_384;
const MOST_CHARACTERS = 512 * 1024;

/** The names that a tape's numbers stand for. It only grows, so older tapes stay readable. */
export class Names {
  readonly written: string[] = [];
  private readonly stripped: string[] = [];
  private characters = 0;

  add(name: string): number {
    this.characters += name.length;
    return this.written.push(interned(name)) - 1;
  }

  get isFull(): boolean {
    return this.written.length > MOST_NAMES || this.characters > MOST_CHARACTERS;
  }

  withoutPrefixes(): readonly string[] {
    const { stripped, written } = this;
    while (stripped.length < written.length) stripped.push(interned(localNameOf(written[stripped.length])));
    return stripped;
  }
}
