import { type Limits, overLimit } from "../util/limits.js";

/** Running totals for the files read so far. A list that is read piece by piece shares one ledger. */
export class Ledger {
  files = 0;
  /** A hash of the files' names and signatures. */
  hash = 0;
  /** Gets what is hashed, for a piece that is read before the hash of the earlier ones is known. */
  readonly signs: string[] | null;
  /** The length in UTF-8 of the pieces that have ended. */
  length = 0;
  unpacked = 0;
  entries = 0;
  bytesRead = 0;
  totalBytes: number | null = null;

  constructor(signs: string[] | null = null) {
    this.signs = signs;
  }

  /** Files count as entries from the start. */
  list(groups: readonly { readonly names: readonly string[] }[], limits: Limits): void {
    this.entries = groups.reduce((count, { names }) => count + names.length, 0);
    if (this.entries > limits.entries) throw overLimit(limits, "entries");
  }
}
