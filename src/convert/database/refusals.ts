// Why a load may not go ahead, and what the user can do about it.

import { badOption, quoted, XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import type { SqlColumn, SqlTable } from "./layout.js";

const MAX_LISTED = 5;

function listed(items: readonly string[]): string {
  const more = items.length - MAX_LISTED;
  return items.slice(0, MAX_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

const theTables = (names: readonly string[]): string =>
  `the ${names.length === 1 ? "table" : "tables"} ${listed(names.map(quoted))}`;

export const tablesExist = (names: readonly string[]): XmlError =>
  badOption(
    hinted`The database already has ${theTables(names)}. Use ${option("replace")} to replace what is there, or ${option("append")} to add rows`,
  );

export const notOurs = (names: readonly string[], dataset: string): XmlError =>
  badOption(
    hinted`Cannot append: no load of ${quoted(dataset)} made ${theTables(names)}. Rename what is there, load into another database or schema, or use ${option("replace")}`,
  );

export const notATable = (name: string): XmlError =>
  badOption(`The database has a view or an index named ${quoted(name)}, and a table needs that name; rename it`);

export const hasDependents = (dependents: readonly string[]): XmlError =>
  badOption(
    hinted`Cannot replace the tables, since these depend on them: ${listed(dependents)}. Drop those first, or use ${option("append")}`,
  );

export const isUnfinished = (dataset: string, number: number): XmlError =>
  badOption(
    hinted`Another load of ${quoted(dataset)} into this database has not finished. Run it again with ${option("resume")}, or start over with ${option("replace")}. To give up only that load, run: DELETE FROM _xml_loads WHERE number = ${String(number)}`,
  );

export const typeChanged = (table: SqlTable, column: SqlColumn, earlier: SqlColumn): XmlError =>
  badOption(
    `Cannot append: the column ${quoted(column.key)} of ${quoted(table.name)} has the type ${earlier.type}, and the mapping gives ${column.type}`,
  );

export const cannotResume = (number: number): XmlError =>
  new XmlError(
    "ERR_XML_CHECKPOINT",
    `The tables have changed since this load stopped. To start it again, run: DELETE FROM _xml_loads WHERE number = ${number}`,
  );

export const tookTables = (names: readonly string[], dataset: string): XmlError =>
  new XmlError("ERR_XML_OPTION", `This load has replaced ${theTables(names)}, which a load of ${quoted(dataset)} made`);
