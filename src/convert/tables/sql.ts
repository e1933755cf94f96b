import { TableRules } from "../../mapping/tables/rules.js";
import type { TableMapping } from "../../mapping/tables/saved.js";
import { checkOptions, oneOf } from "../../util/option-rules.js";
import { createStatements } from "../database/ddl.js";
import { tablesOf } from "./columns.js";

export function sqlOf(mapping: TableMapping, dialect: "postgres" | "sqlite"): string {
  checkOptions({ dialect }, { dialect: oneOf("postgres", "sqlite") });
  return createStatements(tablesOf(new TableRules(mapping)), dialect);
}
