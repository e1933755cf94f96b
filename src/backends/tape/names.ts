import { localNameOf } from "../../util/grammar.js";
import { interned, ownSlice } from "../../util/strings.js";

// Past either limit a backend starts a new table, so that ever new names do not fill the memory.
const MAX_NAMES = 16_384;
const MAX_CHARACTERS = 512 * 1024;

/** Interning makes a name quick to compare, but is slow itself, so it is for the usual few. */
const own = (name: string, number: number): string => (number < 1024 ? interned(name) : ownSlice(name, 0, name.length));

/** The names that a tape's numbers stand for. It only grows, so older tapes stay readable. */
export class Names {
  readonly written: string[] = [];
  private readonly stripped: string[] = [];
  private characters = 0;

  add(name: string): number {
    this.characters += name.length;
    return this.written.push(own(name, this.written.length)) - 1;
  }

  get isFull(): boolean {
    return this.written.length > MAX_NAMES || this.characters > MAX_CHARACTERS;
  }

  withoutPrefixes(): readonly string[] {
    const { stripped, written } = this;
    while (stripped.length < written.length) stripped.push(own(localNameOf(written[stripped.length]), stripped.length));
    return stripped;
  }
}
