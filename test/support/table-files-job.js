// A job for `TableFiles` without XML: in each round, each table that has rows gets one.

import { createEncoder } from "../../src/convert/encode/index.js";
import { TableFiles } from "../../src/convert/tables/files.js";
import { column, rowBytes } from "./row-bytes.js";

/** Tables named `empty…` get no rows. `afterRound` may throw. */
export async function writeTables(template, names, settings = {}) {
  const { format = "csv", rounds = 2, key = "v", isSparse = false, afterRound, ...options } = settings;
  const columns = [column(key, "text")];
  const encoding = { format, escapeFormulas: true };
  const store = new TableFiles(template, encoding, { beforeWriting() {}, ...options });
  try {
    const state = await store.open();
    const tables = names.map((name) => ({ name, columns, parents: [] }));
    await store.begin({ tables, isSparse, mapping: null, isResumed: state !== null });
    const encoder = await createEncoder({ ...encoding, tables: names.map(() => columns) });
    for (let round = state?.round ?? 0; round < rounds; round++) {
      for (const [table, name] of names.entries()) {
        if (name.startsWith("empty")) continue;
        encoder.add(rowBytes(columns, [{ [key]: `${name} ${round}` }], table));
        store.addBlock(table, encoder.take(table));
        if (store.isFull) await store.flush();
      }
      await (options.job && round % 2 === 0 ? store.save({ round: round + 1 }) : store.flush());
      await afterRound?.(round);
    }
    await store.commit();
    return { state, headerCaveats: store.headerCaveats };
  } catch (error) {
    await store.abandon();
    throw error;
  }
}
