// The browser build has this file in the place of node.ts.

import { badOption } from "../util/errors.js";
import type * as InNode from "./node.js";

function lacking(name: string): never {
  throw badOption(`The browser build has no ${name}; read the rows with infer and stream`);
}

export const convert: typeof InNode.convert = async () => lacking("convert");
export const tables: typeof InNode.tables = () => lacking("tables");
export const mappingToSql: typeof InNode.mappingToSql = async () => lacking("mappingToSql");

/** A browser has no files to write over. */
export const withoutOutput: typeof InNode.withoutOutput = async (source) => source;
