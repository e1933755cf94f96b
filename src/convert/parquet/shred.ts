// Parquet stores only leaves. Nesting is told by two numbers for each value or null: its definition level, which is how
// many steps of its path are there, and its repetition level, which is the list that it adds an item to.

import { badOption, messageOf, quoted, XmlError } from "../../base/errors.js";
import type { Column } from "../columns.js";
import { distinct } from "../names.js";
import { type LeafType, leafTypeOf, type SchemaElement } from "./leaf-types.js";
import { Page } from "./page.js";
import type { Stored } from "./plain.js";

export interface Leaf {
  readonly path: string[];
  readonly type: LeafType;
  readonly page: Page;
}

/** Adds a value to the pages of the leaves under it, and gives about how many bytes that took. */
type Shred = (value: unknown, repetition: number) => number;

/** Where something is in the schema, and the levels of what holds it. */
interface Place {
  readonly path: string[];
  readonly keys: string[];
  readonly definition: number;
  readonly repetition: number;
}

const LEVELS_WEIGHT = 2;
const VALUE_WEIGHT = 16;
const MOST_DEFINITION = 255;

/** A file must have a column. */
const PRESENCE: Column = { key: "record", isList: false, type: "struct", columns: [] };

function misfit(keys: string[], value: unknown, cause: unknown): XmlError {
  const shown = typeof value === "object" ? "this value" : quoted(String(value));
  const reason = `The Parquet column ${quoted(keys.join("."))} cannot hold ${shown}: ${messageOf(cause)}`;
  return new XmlError("ERR_XML_MAPPING", reason, { cause });
}

/** The schema for these columns, and the way from a row to its leaves. */
export class Shredder {
  readonly schema: SchemaElement[];
  readonly leaves: Leaf[] = [];
  readonly shred: (row: unknown) => number;

  constructor(columns: readonly Column[]) {
    const isEmpty = columns.length === 0;
    this.schema = [{ name: "schema", num_children: columns.length || 1 }];
    const members = this.members(isEmpty ? [PRESENCE] : columns, { path: [], keys: [], definition: 0, repetition: 0 });
    this.shred = (row) => members(isEmpty ? { [PRESENCE.key]: row } : row, 0);
  }

  private members(columns: readonly Column[], place: Place): Shred {
    const keys = columns.map(({ key }) => key);
    // SQL engines ignore case, and would refuse or confuse such names.
    const names = distinct(
      keys.map((key) => key || "_"),
      (name) => name.toLowerCase(),
    );
    const shreds = columns.map((column, index) => {
      const inner = { ...place, path: [...place.path, names[index]], keys: [...place.keys, column.key] };
      return column.isList ? this.list(column, inner) : this.item(column, inner);
    });
    return (struct, repetition) => {
      let weight = 0;
      for (let index = 0; index < shreds.length; index++)
        weight += shreds[index]((struct as Record<string, unknown>)[keys[index]], repetition);
      return weight;
    };
  }

  private list(column: Column, place: Place): Shred {
    const first = this.leaves.length;
    this.declare(place, { num_children: 1, converted_type: "LIST", logical_type: { type: "LIST" } });
    this.schema.push({ name: "list", repetition_type: "REPEATED", num_children: 1 });
    const again = place.repetition + 1;
    const path = [...place.path, "list", "element"];
    const item = this.item(column, { ...place, path, definition: place.definition + 2, repetition: again });
    const empty = this.absence(first, place.definition + 1);
    return (value, repetition) => {
      const items = value as unknown[];
      if (items.length === 0) return empty(repetition);
      let weight = item(items[0], repetition);
      for (let index = 1; index < items.length; index++) weight += item(items[index], again);
      return weight;
    };
  }

  private item(column: Column, place: Place): Shred {
    if (column.columns.length === 0) return this.leaf(leafTypeOf(column), place);
    const first = this.leaves.length;
    this.declare(place, { num_children: column.columns.length });
    const members = this.members(column.columns, { ...place, definition: place.definition + 1 });
    const absent = this.absence(first, place.definition);
    return (struct, repetition) => (struct === null ? absent(repetition) : members(struct, repetition));
  }

  private leaf(type: LeafType, place: Place): Shred {
    const { path, keys, definition } = place;
    if (definition >= MOST_DEFINITION) throw badOption(`The column ${quoted(keys.join("."))} is too deep for Parquet`);
    const page = new Page(definition + 1, place.repetition);
    this.declare(place, type.element);
    this.leaves.push({ path, type, page });
    return (value, repetition) => {
      if (value === null || value === undefined) {
        page.addLevels(repetition, definition);
        return LEVELS_WEIGHT;
      }
      let stored: Stored;
      try {
        stored = type.store(value as never);
      } catch (cause) {
        throw misfit(keys, value, cause);
      }
      page.addValue(repetition, stored);
      return typeof stored === "string" ? VALUE_WEIGHT + stored.length : VALUE_WEIGHT;
    };
  }

  /** Tells the leaves from `first` on that their path ends at this level. */
  private absence(first: number, definition: number): (repetition: number) => number {
    const pages = this.leaves.slice(first).map(({ page }) => page);
    return (repetition) => {
      for (const page of pages) page.addLevels(repetition, definition);
      return pages.length * LEVELS_WEIGHT;
    };
  }

  private declare({ path }: Place, element: Omit<SchemaElement, "name">): void {
    this.schema.push({ name: path[path.length - 1], repetition_type: "OPTIONAL", ...element });
  }
}
