import type { TableRules } from "../../mapping/tables/rules.js";
import type { Column } from "../columns.js";
import type { Table } from "./store.js";

const RESCUED: Column = { key: "_rescued", type: "unknown", isList: false, columns: [] };

export const tablesOf = ({ tables, json }: TableRules): Table[] =>
  tables.map(({ name, columns, parents }) => ({
    name,
    columns: [
      ...columns.map(
        ({ name, type }): Column => ({ key: name, isList: false, columns: [], ...(type ?? { type: "text" }) }),
      ),
      ...(json.rescue ? [RESCUED] : []),
    ],
    parents: parents.map((parent) => parent.name),
  }));
