// Refusing an output that cannot work, before the source is read.

import { badOption } from "../base/errors.js";
import { checkParquetName } from "../convert/table.js";
import { fileOutlet } from "../write/node.js";
import { targetOf } from "../write/replace.js";
import type { OutputFlags } from "./printer.js";

export const PARQUET_CANNOT_RESUME = "--resume cannot go on with Parquet; write NDJSON or CSV, or leave it out";

export function checkParquet({ output, resume }: OutputFlags): void {
  if (resume) throw badOption(PARQUET_CANNOT_RESUME);
  checkParquetName(output);
  if (output === undefined && process.stdout.isTTY) throw badOption("Parquet is not for a terminal; give -o FILE");
}

/** Tries each ordinary file. Opening a pipe would end its reader's wait. */
export async function checkOutputs({ output, rejects }: OutputFlags): Promise<void> {
  for (const path of [output, rejects])
    if (path !== undefined && (await targetOf(path)).isReplaceable) await (await fileOutlet(path)).discard(null);
}
