// Finds the state that a call with `resume` goes on from, and the format that it began in.

import { validatorOf } from "../../engine/options/doctype.js";
import { optionsThatChange, pickOptions } from "../../engine/options/table.js";
import { nameOf, originOf } from "../../input/source.js";
import type { Mapping } from "../../mapping/mapping.js";
import { isTableMapping } from "../../mapping/tables/saved.js";
import type { Destination } from "../../output/destination.js";
import { toSelector } from "../../selector/selector.js";
import { badOption, XmlError } from "../../util/errors.js";
import { hashOfJson } from "../../util/hash.js";
import { hinted, optionAdvice } from "../../util/hints.js";
import { columnsOf } from "../columns.js";
import { pathOf } from "../destinations.js";
import { dialectOf } from "../dialect.js";
import { chooseFormat } from "../formats.js";
import type { ConvertOptions, Format } from "../options.js";
import { REJECTS, RESUME } from "../words.js";
import { openResumable, type Resumable } from "./state.js";

/**
 * The options that shape the rows. A checkpoint itself tells the pattern and what is kept. The others change no row
 * that was read without them, so a run may go on with other limits, say, or with `recover`.
 */
function keyOf(options: ConvertOptions): Record<string, unknown> {
  const { text, fields, wholeRecords, escapeFormulas = true, limit, pattern, entities, dtd, from, to } = options;
  return {
    ...pickOptions(options, ["replace", "append", "withParents", "withSource"]),
    ...pickOptions(options, optionsThatChange("values")),
    ...{ text, fields, wholeRecords, escapeFormulas, limit, from, to },
    pattern: pattern && toSelector(pattern).text,
    entities: entities === "html" ? undefined : entities,
    dtd: dtd && nameOf(originOf(dtd)),
  };
}

/** A caller's own converter cannot be compared, so a mapping with one is known by its selectors and columns. */
function describe(mapping: Mapping<unknown>): unknown {
  try {
    return mapping.toJSON();
  } catch {
    return [mapping.fields.map(({ field }) => [field.count, field.selector.text]), columnsOf(mapping)];
  }
}

/** Stored state has this hash, so what goes into it must not change. */
export function hashOfJob(format: string, options: ConvertOptions): string {
  const { resumeKey, mapping, schema, rescue } = options;
  return hashOfJson({
    ...(resumeKey ?? keyOf(options)),
    format,
    mapping: mapping && (isTableMapping(mapping) ? mapping : describe(mapping as Mapping<unknown>)),
    ...(rescue && { rescue }),
    ...(options.inferTypes && { inferTypes: true }),
    // Each run finds the rejected documents anew, and must find the same.
    ...(options.rejectDocuments && {
      rejectDocuments: pickOptions(options, [...optionsThatChange("acceptance"), "entities"]),
    }),
    ...dialectOf(options),
    ...(schema && { schema: validatorOf(schema)?.id }),
  });
}

/** Earlier releases wrote NDJSON under suffixes that now mean another format, or are refused. Such a run goes on as NDJSON. */
export async function openResumed(target: Destination, options: ConvertOptions): Promise<[Resumable, Format]> {
  const [output, rejects] = [target, options.rejects].map(pathOf);
  if (options.format === "parquet") throw parquetCannotResume();
  if (output === undefined) throw badOption(hinted`${RESUME} needs ${optionAdvice("target", "a path as the target")}`);
  if (rejects === undefined && options.rejects !== undefined)
    throw badOption(hinted`${RESUME} needs ${REJECTS} to name an ordinary file`);
  const open = (format: Format) => openResumable(output, rejects, hashOfJob(format, options));
  try {
    const format = chooseFormat(output, options);
    if (format === "parquet") throw parquetCannotResume();
    return [await open(format), format];
  } catch (error) {
    const mayBeOlder = !options.format && ["ERR_XML_OPTION", "ERR_XML_CHECKPOINT"].includes((error as XmlError).code);
    const resumable = mayBeOlder ? await open("ndjson").catch(() => null) : null;
    if (!resumable?.earlier) {
      await resumable?.abandon();
      throw error;
    }
    const reason = "The output goes on as NDJSON, as it began. For the format of its suffix, run this again afterwards";
    options.onWarning?.(new XmlError("ERR_XML_OPTION", reason));
    return [resumable, "ndjson"];
  }
}

export const parquetCannotResume = (): XmlError =>
  badOption(hinted`${RESUME} cannot go on with Parquet; write NDJSON or CSV, or leave it out`);
