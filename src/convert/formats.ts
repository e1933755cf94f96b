// Which format a job writes, and what each can hold.

import { badOption, quoted, XmlError } from "../util/errors.js";
import { isName } from "../util/grammar.js";
import { hinted, option, optionAdvice, type Reason } from "../util/hints.js";
import { dialectOf, refuseDialect } from "./dialect.js";
import { namesOf } from "./fields.js";
import type { ConvertOptions, Format } from "./options.js";
import { formatBySuffix } from "./suffix.js";

export const FORMATS: readonly Format[] = ["ndjson", "csv", "tsv", "parquet", "xml"];

const nameOf = (format: Format): string => (format === "parquet" ? "Parquet" : format.toUpperCase());

/** Why the format cannot hold these records, or null. */
function obstacleTo(format: Format, { fields, wholeRecords }: ConvertOptions): Reason | null {
  if (format === "xml") {
    if (!fields && !wholeRecords) return "convert writes NDJSON, CSV or Parquet, and not XML";
    const unfit = namesOf(fields).find((name) => !isName(name));
    return unfit === undefined ? null : `The field ${quoted(unfit)} needs a name that an element can have`;
  }
  if (format === "ndjson" || !wholeRecords) return null;
  return hinted`${nameOf(format)} needs its columns: ${optionAdvice("wholeRecords", "leave out `wholeRecords`")}`;
}

export function chooseFormat(path: string | undefined, options: ConvertOptions): Format {
  const format = options.format ?? formatBySuffix(path);
  if (format !== "csv" && format !== "tsv") refuseDialect(options, nameOf(format));
  const obstacle = obstacleTo(format, options);
  if (obstacle !== null) {
    const isAskedFor = options.format || Object.keys(dialectOf(options)).length > 0;
    if (isAskedFor || !(options.fields || options.wholeRecords)) throw badOption(obstacle);
    options.onWarning?.(new XmlError("ERR_XML_OPTION", hinted`The output is NDJSON, despite its suffix. ${obstacle}`));
    return "ndjson";
  }
  if (format === "parquet" && /\.gz$/i.test(path ?? ""))
    throw badOption("Parquet is compressed already, and no reader takes it gzipped; leave out the .gz");
  if (options.decimalComma && (options.fields || options.text)) {
    const reason = hinted`${option("decimalComma")} changes only columns of numbers, and ${option(options.fields ? "fields" : "text")} gives text`;
    options.onWarning?.(new XmlError("ERR_XML_OPTION", reason));
  }
  return format;
}
