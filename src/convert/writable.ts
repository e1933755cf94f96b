// Prepares a mapping for a format. Text formats keep `1.10` and a date's zone, which a number and a `Date` would lose.

import { type BuiltIn, builtInOf, givesDates, standingFor } from "../mapping/converters.js";
import { type Converter, Field } from "../mapping/fields.js";
import { isWholeRecord } from "../mapping/kinds.js";
import { Mapping } from "../mapping/mapping.js";
import type { Encoding } from "./encode/encoder.js";
import { withStatedType } from "./stated-type.js";

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;
const NUMBER = /^\+?(-?)0*(\d*)(?:\.(\d*))?(e.*)?$/i;

/** The same digits, but for what JSON refuses: a plus, leading zeros, and a point with no digit beside it. */
function asJsonNumber(text: string): string {
  if (JSON_NUMBER.test(text)) return text;
  const [written, sign, whole, fraction, exponent = ""] = NUMBER.exec(text.trim()) ?? [];
  return written ? `${sign}${whole || "0"}${fraction ? `.${fraction}` : ""}${exponent}` : text.trim();
}

/** For the text of a number or a date that its converter has accepted. */
export const spelledAsWritten = ({ type }: BuiltIn, text: string): string =>
  givesDates(type) ? text.trim() : asJsonNumber(text);

/** Null where the field's own value is what is written. */
function converterOf(key: string, field: Field, format: Encoding["format"]): Converter | null {
  const { conversion } = field;
  // Only these kinds have columns. Others are written as JSON.
  if (conversion.of === "kinds" && isWholeRecord(key, field) && format !== "ndjson")
    return Object.fromEntries(
      Object.entries(conversion.readers).map(([kind, reader]) => [kind, writable(reader as Mapping<unknown>, format)]),
    );
  if (conversion.of === "element")
    return conversion.reader instanceof Mapping ? writable(conversion.reader, format) : null;
  if (conversion.of !== "text" || !conversion.convert) return null;
  const check = conversion.convert;
  if (conversion.column) return withStatedType(check, conversion.column, format === "parquet");
  const builtIn = builtInOf(check);
  if (!builtIn || format === "parquet" || builtIn.type === "boolean") return null;
  return standingFor(builtIn, (text) => {
    check(text);
    return spelledAsWritten(builtIn, text);
  });
}

/**
 * A mapping whose rows are ready for `rowSerializer`. It checks stated types, and except for Parquet its numbers and
 * dates are strings.
 */
export function writable(mapping: Mapping<unknown>, format: Encoding["format"]): Mapping<unknown> {
  const fields = mapping.fields.map(({ key, field }): [string, Field] => {
    const converter = converterOf(key, field, format);
    return [key, converter ? new Field(field.count, field.selector, converter) : field];
  });
  return new Mapping(mapping.pattern, Object.fromEntries(fields), { exhaustive: mapping.exhaustive });
}
