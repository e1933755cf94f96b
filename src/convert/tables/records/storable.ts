import type { RowReader } from "../../../api/row-readers.js";
import { builtInOf, standingFor } from "../../../mapping/converters.js";
import { type Converter, Field } from "../../../mapping/fields.js";
import { Mapping } from "../../../mapping/mapping.js";
import { storerOf } from "../../encode/parquet/types.js";
import { withStatedType } from "../../stated-type.js";
import { spelledAsWritten } from "../../writable.js";

/** Null where the field's own value is what is written. */
function converterOf({ conversion }: Field, isForParquet: boolean): Converter | null {
  const nested = (reader: RowReader) => (reader instanceof Mapping ? storable(reader, isForParquet) : reader);
  if (conversion.of === "element") return nested(conversion.reader);
  if (conversion.of === "kinds")
    return Object.fromEntries(Object.entries(conversion.readers).map(([kind, reader]) => [kind, nested(reader)]));
  if (conversion.of === "markup" || !conversion.convert) return null;
  const { convert, column } = conversion;
  if (column) return withStatedType(convert, column, isForParquet);
  const type = builtInOf(convert);
  if (!type || type.type === "boolean") return null;
  const { store } = storerOf({ key: "", isList: false, columns: [], ...type });
  return standingFor(type, (text) => {
    const value = convert(text);
    store(value as never);
    return isForParquet ? value : spelledAsWritten(type, text);
  });
}

/**
 * A mapping with the same columns, whose values are ready for `rowSerializer`. It also refuses what Parquet's types
 * cannot hold, since a database's cannot either.
 */
export function storable(mapping: Mapping<unknown>, isForParquet: boolean): Mapping<unknown> {
  const fields = mapping.fields.map(({ key, field }): [string, Field] => {
    const converter = converterOf(field, isForParquet);
    return [key, converter ? new Field(field.count, field.selector, converter) : field];
  });
  return new Mapping(mapping.pattern, Object.fromEntries(fields), { exhaustive: mapping.exhaustive });
}
