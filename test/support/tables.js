import { mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { convert } from "xml-node-stream";

const linesOf = (path) => readFileSync(path, "utf8").split("\n").slice(0, -1).map(JSON.parse);

/** The rows of each NDJSON file in a folder, by its table. */
export const tablesIn = (folder) =>
  Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name.endsWith(".ndjson"))
      .map((name) => [name.slice(0, -".ndjson".length), linesOf(join(folder, name))]),
  );

/** Converts to NDJSON files in a new folder below this one. */
export async function shredded(folder, source, options) {
  const out = mkdtempSync(join(folder, "tables-"));
  const result = await convert(source, join(out, "{table}.ndjson"), options);
  return { result, tables: tablesIn(out) };
}

/** Without the generated columns. */
export const ownColumns = (tables) =>
  Object.fromEntries(
    Object.entries(tables).map(([name, rows]) => [name, rows.map(({ _id, _parent_id, _source, ...own }) => own)]),
  );
