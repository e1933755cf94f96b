// A table's columns as the schema in a Parquet file's footer.

import { badOption, quoted } from "../../../util/errors.js";
import type { Column } from "../../columns.js";
import { distinct } from "../../names.js";
import type { Struct } from "./thrift.js";
import { LIST, type Type, typeOf } from "./types.js";

export interface Leaf {
  readonly path: readonly string[];
  readonly physical: number;
}

export interface Schema {
  /** Each is a SchemaElement of parquet.thrift, and comes before those that it holds. */
  readonly elements: readonly Struct[];
  readonly leaves: readonly Leaf[];
}

const OPTIONAL = 1;
const REPEATED = 2;
/** A definition level is kept in a byte. */
const MAX_DEPTH = 255;
/** A file must have a column. */
const PRESENCE: Column = { key: "record", isList: false, type: "struct", columns: [] };

export function schemaOf(top: readonly Column[]): Schema {
  const elements: Struct[] = [];
  const leaves: Leaf[] = [];

  function declare(name: string, repetition: number | undefined, children: number | undefined, type: Type = {}): void {
    const { physical, length, converted, scale, precision, logical } = type;
    elements.push({
      1: physical,
      2: length,
      3: repetition,
      4: name,
      5: children,
      6: converted,
      7: scale,
      8: precision,
      10: logical,
    });
  }

  function addItem(column: Column, path: string[], keys: string[]): void {
    const name = path[path.length - 1];
    if (path.length > MAX_DEPTH) throw badOption(`The column ${quoted(keys.join("."))} is too deep for Parquet`);
    if (column.columns.length > 0) {
      declare(name, OPTIONAL, column.columns.length);
      addMembers(column.columns, path, keys);
    } else {
      const type = typeOf(column);
      declare(name, OPTIONAL, undefined, type);
      leaves.push({ path, physical: type.physical });
    }
  }

  function addMembers(columns: readonly Column[], path: string[], keys: string[]): void {
    // SQL engines ignore case, and would refuse or confuse such names.
    const names = distinct(
      columns.map(({ key }) => key || "_"),
      (name) => name.toLowerCase(),
    );
    for (const [index, column] of columns.entries()) {
      if (column.isList) {
        declare(names[index], OPTIONAL, 1, LIST);
        declare("list", REPEATED, 1);
      }
      addItem(column, [...path, names[index], ...(column.isList ? ["list", "element"] : [])], [...keys, column.key]);
    }
  }

  declare("schema", undefined, top.length || 1);
  addMembers(top.length > 0 ? top : [PRESENCE], [], []);
  return { elements, leaves };
}
