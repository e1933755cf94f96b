import type { CharacterSet } from "./characters.js";

export const ASCII = 128;
const MAX_REMEMBERED = 1 << 14;

/** Numbers the classes of characters that a pattern treats alike, from 1, as they are met. */
export class Alphabet {
  /** 0 for a character that has not been met. */
  readonly ascii = new Int32Array(ASCII);
  /** By kind, the indexes of the sets that have it. */
  readonly memberships: ReadonlySet<number>[] = [new Set()];
  private readonly others = new Map<number, number>();
  private readonly kinds = new Map<string, number>();
  private readonly sets: readonly CharacterSet[];

  constructor(sets: readonly CharacterSet[]) {
    this.sets = sets;
  }

  kindOf(code: number): number {
    return (code < ASCII ? this.ascii[code] : this.others.get(code)) || this.learn(code);
  }

  private learn(code: number): number {
    const membership = [...this.sets.keys()].filter((index) => this.sets[index](code));
    const key = membership.join();
    const kind = this.kinds.get(key) ?? this.memberships.push(new Set(membership)) - 1;
    this.kinds.set(key, kind);
    if (this.others.size === MAX_REMEMBERED) this.others.clear();
    if (code < ASCII) this.ascii[code] = kind;
    else this.others.set(code, kind);
    return kind;
  }
}
