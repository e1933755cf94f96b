// An identity constraint within one element that declares it.

import { quoted } from "../../util/errors.js";
import { shown } from "../names.js";
import type { Document } from "../pass/checker.js";
import type { IdentityConstraint } from "../xsd/components.js";
import type { InheritedKeys } from "./inherited-keys.js";
import { type Allowance, copyOf, type Mark, markOf, positionWords, reportDangling, Table } from "./table.js";

/** What a field has found. `key` and `text` are those of a value, if it has one. */
export interface Found {
  /** The serial number of the element that has the value. */
  readonly serial: number;
  readonly key: string | null;
  readonly text: string;
}

interface Reference extends Mark {
  readonly words: string;
}

export const constraintWords = ({ kind, name }: IdentityConstraint): string =>
  `${kind === "unique" ? "unique constraint" : kind} ${shown(name)}`;

function valueWords(values: readonly Found[]): string {
  const words = values.map(({ text }) => quoted(text)).join(", ");
  return values.length > 1 ? `(${words})` : words;
}

export class Scope {
  readonly constraint: IdentityConstraint;
  readonly depth: number;
  /** The values of a key or unique constraint. */
  readonly keys: Table<Mark>;
  /** The scopes of the same element that a keyref refers to, and that refer to a key. */
  target: Scope | null = null;
  readonly referrers: Scope[] = [];
  /** The first reference to each value that `target` does not have yet. */
  private readonly awaited: Table<Reference>;

  constructor(constraint: IdentityConstraint, depth: number, allowance: Allowance) {
    this.constraint = constraint;
    this.depth = depth;
    this.keys = new Table(allowance);
    this.awaited = new Table(allowance);
  }

  /** The current element is selected, and has a value for every field. */
  add(values: readonly Found[], document: Document): void {
    const key = values.length === 1 ? (values[0].key as string) : JSON.stringify(values.map(({ key }) => key));
    if (this.constraint.kind === "keyref") {
      if (this.target?.keys.get(key) || this.awaited.get(key)) return;
      const { stamp, line, column } = markOf(document);
      this.awaited.add(key, { stamp, line, column, words: copyOf(valueWords(values)) });
      return;
    }
    const mark = markOf(document);
    const earlier = this.keys.get(key);
    if (!earlier) {
      for (const referrer of this.referrers) referrer.awaited.delete(key);
      this.keys.add(key, mark);
    } else if (earlier.stamp !== mark.stamp)
      document.report(
        `The value ${valueWords(values)} of the ${constraintWords(this.constraint)} is already used${positionWords(earlier)}`,
      );
  }

  /** At the end of a keyref's element. */
  resolve(refer: IdentityConstraint, inherited: InheritedKeys | undefined, document: Document): void {
    if (this.awaited.size === 0) return;
    reportDangling(document, this.dangling(inherited), ([key, reference]) => {
      const subject = `The value ${reference.words} of the ${constraintWords(this.constraint)}${positionWords(reference)}`;
      return `${subject} matches ${inherited?.isAmbiguous(key) ? "more than one" : "no"} value of the ${constraintWords(refer)}`;
    });
  }

  private *dangling(inherited: InheritedKeys | undefined): Generator<[string, Reference]> {
    for (const entry of this.awaited.drain()) if (!inherited?.has(entry[0])) yield entry;
  }

  clear(): void {
    this.keys.clear();
    this.awaited.clear();
  }
}
