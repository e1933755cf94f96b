// For `append`: the datasets that an ordinary mapping has filled.

import { stream } from "../../../api/stream.js";
import type { StreamOptions } from "../../../api/stream-options.js";
import type { Source } from "../../../input/source.js";
import { mappingFromJSON } from "../../../mapping/from-json.js";
import type { Mapping } from "../../../mapping/mapping.js";
import type { MappingJson } from "../../../mapping/saved.js";
import { isTableMapping, stepsOf, type TableMapping } from "../../../mapping/tables/saved.js";
import { badOption, quoted, type XmlError } from "../../../util/errors.js";
import { localNameOf } from "../../../util/grammar.js";
import { hinted, option } from "../../../util/hints.js";
import type { Dataset } from "../store.js";

const needsItsMapping = (name: string): XmlError =>
  badOption(
    hinted`The table ${quoted(name)} was loaded with another kind of mapping; ${option("append")} needs the one that it was loaded with`,
  );

/** Rows of the two kinds of mapping must not share a table, whose columns would mean two things. */
export function checkSameKind(name: string, mapping: unknown, datasets: readonly Dataset[]): void {
  const stored = datasets.find((dataset) => dataset.name === name);
  if (stored && isTableMapping(stored.mapping) !== isTableMapping(mapping)) throw needsItsMapping(name);
}

async function hasRecord(source: Source, { pattern }: Mapping<unknown>, options: StreamOptions): Promise<boolean> {
  for await (const _ of stream(source, pattern, options)) return true;
  return false;
}

const hasElement = ({ tables }: TableMapping, name: string): boolean =>
  tables.some(({ from, columns }) =>
    [...from, ...columns].some(({ path }) => stepsOf(path).some((step) => localNameOf(step) === name)),
  );

/** The stored mapping whose records the source has, if there is one. `fresh` is the source's own mapping. */
export async function storedRecordMapping(
  source: Source,
  options: StreamOptions,
  fresh: TableMapping,
  datasets: readonly Dataset[],
): Promise<Mapping<unknown> | undefined> {
  const found = new Map<string, Mapping<unknown>>();
  for (const { name, mapping: json } of datasets) {
    if (isTableMapping(json)) continue;
    const mapping = json ? mappingFromJSON(json as MappingJson) : null;
    if (mapping && (await hasRecord(source, mapping, options))) found.set(name, mapping);
    if (!mapping && hasElement(fresh, name))
      throw badOption(
        hinted`The mapping of the table ${quoted(name)} has a converter of your own, so it is not stored; ${option("append")} needs it as ${option("mapping")}`,
      );
  }
  if (found.size > 1) {
    const names = [...found.keys()].map((name) => quoted(name)).join(" and ");
    throw badOption(hinted`The source has records for the tables ${names}; say which with ${option("mapping")}`);
  }
  return [...found.values()][0];
}
