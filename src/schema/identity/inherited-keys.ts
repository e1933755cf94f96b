import { type Allowance, type Mark, Table } from "./table.js";

/** The values of one key that an element has from its descendants, Part 1 section 3.11.5. */
export class InheritedKeys {
  private keys: Table<Mark>;
  /** Values that two of its children have, which therefore identify nothing. */
  private readonly conflicts: Table<true>;

  constructor(allowance: Allowance) {
    this.keys = new Table(allowance);
    this.conflicts = new Table(allowance);
  }

  has(key: string): boolean {
    return this.keys.get(key) !== undefined;
  }

  isAmbiguous(key: string): boolean {
    return this.conflicts.get(key) !== undefined;
  }

  /** Consumes a child's table. The smaller is merged into the larger, so that depth does not multiply the work. */
  inherit(table: Table<Mark>): void {
    const swaps = table.size > this.keys.size + this.conflicts.size;
    const smaller = swaps ? this.keys : table;
    if (swaps) {
      this.keys = table;
      for (const key of this.conflicts.keys()) table.delete(key);
    }
    for (const [key, mark] of smaller.drain()) {
      const rival = this.keys.get(key);
      if (rival && rival.stamp !== mark.stamp) {
        this.keys.delete(key);
        this.conflicts.add(key, true);
      } else if (!rival && !this.isAmbiguous(key)) this.keys.add(key, mark);
    }
  }

  /** Consumes this and the element's own table, to make the table for the element's parent. */
  joinedWith(own: Table<Mark> | undefined): Table<Mark> {
    this.conflicts.clear();
    if (!own) return this.keys;
    const [smaller, larger] = own.size < this.keys.size ? [own, this.keys] : [this.keys, own];
    for (const [key, mark] of smaller.drain()) if (!larger.get(key)) larger.add(key, mark);
    return larger;
  }

  clear(): void {
    this.keys.clear();
    this.conflicts.clear();
  }
}
