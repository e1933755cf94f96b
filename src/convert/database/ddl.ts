import { badOption } from "../../util/errors.js";
import type { Table } from "../tables/store.js";

export function createStatements(_tables: readonly Table[], _dialect: "postgres" | "sqlite"): string {
  throw badOption("SQL is not supported yet");
}
