// The columns of a mapping's rows, as every output format sees them.

import { type BuiltIn, builtInOf } from "../mapping/converters.js";
import type { Field } from "../mapping/fields.js";
import { Mapping } from "../mapping/mapping.js";
import { distinct } from "./names.js";

export interface Column {
  readonly key: string;
  readonly isList: boolean;
  /** A "struct" has `columns`. An "unknown" one has whatever the caller's own converter gives, if no type is stated. */
  readonly type: BuiltIn["type"] | "text" | "struct" | "unknown";
  readonly scale?: number;
  readonly columns: readonly Column[];
}

export const column = (key: string, type: Column["type"]): Column => ({ key, isList: false, type, columns: [] });

function typeOf({ conversion }: Field): Pick<Column, "type" | "scale" | "columns"> {
  if (conversion.of === "kinds")
    return { type: "struct", columns: [column("kind", "text"), column("value", "unknown")] };
  if (conversion.of === "element" && conversion.reader instanceof Mapping)
    return { type: "struct", columns: columnsOf(conversion.reader) };
  if (conversion.of === "element") return { type: "unknown", columns: [] };
  if (conversion.of === "markup" || !conversion.convert) return { type: "text", columns: [] };
  return { ...(conversion.column ?? builtInOf(conversion.convert) ?? { type: "unknown" }), columns: [] };
}

export const columnsOf = (mapping: Mapping<unknown>): Column[] =>
  mapping.fields.map(({ key, field }) => ({ key, isList: field.count === "many", ...typeOf(field) }));

/** Adds the column of `rescue`. If its name is taken, it gets a `_` at the end. */
export function withRescued(columns: readonly Column[]): Column[] {
  const keys = distinct([...columns.map(({ key }) => key), "_rescued"], (key) => key.toLowerCase());
  return [...columns, column(keys[columns.length], "unknown")];
}
