// A mapping of related tables, as plain data. People and databases store it, so each version stays readable.

import type { FieldJson } from "../saved.js";

/** One column of a table, beside the generated ones, whose names begin with `_`. */
export interface TableColumnJson {
  name: string;
  /**
   * Where the value is, from the row's element: `.`, `@id`, `customer/name` or `price/@currency`.
   * `name()` is the element's own name.
   */
  path: string;
  /** Without one, the column is text. */
  type?: FieldJson["type"];
  scale?: number;
  /** For text: none of its whitespace is removed. */
  whitespace?: "preserve";
}

/** Elements that are rows of a table. */
export interface TableSourceJson {
  /** The table of the rows that hold them. A top table has none. */
  parent?: string;
  /** From the parent's element, such as `lines/line`. It may end in `*` or `@*`, for all names that nothing else takes. */
  path: string;
}

/** One table of a `TableMapping`. */
export interface TableJson {
  name: string;
  from: TableSourceJson[];
  columns: TableColumnJson[];
}

/** How documents become related tables: what `infer` gives with `tables: true`, and what `convert` and `tables` take. */
export interface TableMapping {
  version: 1;
  /** The records: what is rejected as a whole, and where threads and `resume` may cut. */
  pattern: string;
  /** The top tables hold the records, and all outside them is left out. Otherwise they hold the root elements. */
  onlyRecords?: boolean;
  /** With `onlyRecords`: the top tables have the column `_source` all the same. */
  withSource?: boolean;
  /** Prefixes in the paths and the pattern that match by URI. */
  namespaces?: Record<string, string>;
  /** It comes from an XSD: only tables that get rows are created, and numbers may be spelled in any way. */
  fromSchema?: boolean;
  /** Each table has the column `_rescued`. */
  rescue?: boolean;
  tables: TableJson[];
}

export const isTableMapping = (value: unknown): value is TableMapping => "tables" in Object(value);

/** Stands for all the children, and all the attributes, that nothing else takes. */
export const OTHER_CHILDREN = "*";
export const OTHER_ATTRIBUTES = "@*";
export const OWN_NAME = "name()";

export const stepsOf = (path: string): string[] => (path === "." ? [] : path.split("/"));
export const pathOf = (steps: readonly string[]): string => steps.join("/") || ".";
