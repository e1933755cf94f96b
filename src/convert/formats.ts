// Which format a job writes, and what each can hold.

import { badOption, quoted, XmlError } from "../util/errors.js";
import { isName } from "../util/grammar.js";
import { hinted, optionAdvice, type Reason } from "../util/hints.js";
import { namesOf } from "./fields.js";
import type { ConvertOptions, Format } from "./options.js";
import { formatBySuffix } from "./suffix.js";

export const FORMATS: readonly Format[] = ["ndjson", "csv", "tsv", "parquet", "xml"];

/** Why the format cannot hold these records, or null. */
function obstacleTo(format: Format, { fields, wholeRecords }: ConvertOptions): Reason | null {
  if (format === "xml") {
    if (!fields && !wholeRecords) return "convert writes NDJSON, CSV or Parquet, and not XML";
    const unfit = namesOf(fields).find((name) => !isName(name));
    return unfit === undefined ? null : `The field ${quoted(unfit)} needs a name that an element can have`;
  }
  if (format === "ndjson" || !wholeRecords) return null;
  const name = format === "parquet" ? "Parquet" : format.toUpperCase();
  return hinted`${name} needs its columns: ${optionAdvice("wholeRecords", "leave out `wholeRecords`")}`;
}

export function chooseFormat(path: string | undefined, options: ConvertOptions): Format {
  const format = options.format ?? formatBySuffix(path);
  const obstacle = obstacleTo(format, options);
  if (obstacle !== null) {
    if (options.format || !(options.fields || options.wholeRecords)) throw badOption(obstacle);
    options.onWarning?.(new XmlError("ERR_XML_OPTION", hinted`The output is NDJSON, despite its suffix. ${obstacle}`));
    return "ndjson";
  }
  if (format === "parquet" && /\.gz$/i.test(path ?? ""))
    throw badOption("Parquet is compressed already, and no reader takes it gzipped; leave out the .gz");
  return format;
}
