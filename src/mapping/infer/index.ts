// Schema inference: derives a mapping from the data, in three steps.
//
// 1. Collect path statistics (path-statistics.ts), a tree with one node for each distinct path, known as a DataGuide.
// 2. Choose the records, unless a pattern is given (records.ts).
// 3. Make a field for each path (shape.ts), with the narrowest type that loses no text (values.ts).
//
// For <r><a id="1"><t>x</t><t>y</t></a><a id="2"/></r>, the records are /r/a, `id` is an integer and `t` is a list.
//
// This file holds the public functions, which load the rest on first use.

import type { Source } from "../../input/source.js";
import type { Selector } from "../../selector/selector.js";
import { onDemand } from "../../util/runtime/on-demand.js";
import type { Mapping } from "../mapping.js";
import type { InferTablesOptions } from "../tables/infer.js";
import type { TableMapping } from "../tables/saved.js";
import type { InferOptions, InferredMapping } from "./infer.js";
import type { Outline, OutlineOptions } from "./outline.js";

const load = onDemand("infer", () => import("./infer.js"));
const loadTables = onDemand("infer", () => import("../tables/infer.js"));
const loadOutline = onDemand("outline", () => import("./outline.js"));
const loadTypeScript = onDemand("mappingToTypeScript", () => import("../typescript.js"));

/**
 * Reads a document and infers a mapping that covers everything in its records.
 *
 * @param source The document, in any form that `stream` takes.
 * @param pattern Selects the records. Without it, the likely records are chosen.
 * @example
 * const Book = await infer("books.xml", "book");
 * for await (const row of stream("books.xml", Book)) console.log(row);
 */
function inferMapping(
  source: Source,
  pattern?: string | Selector | null,
  options?: InferOptions,
): Promise<InferredMapping>;
/**
 * Reads a document and infers related tables that hold all of it, or with a pattern its records.
 *
 * @returns Plain data, which you can store, edit, and give to `convert` and `tables`.
 * @example
 * const mapping = await infer("shop.xml", null, { tables: true });
 * await convert("shop.xml", "shop.sqlite", { mapping });
 */
function inferMapping(
  source: Source,
  pattern: string | Selector | null | undefined,
  options: InferTablesOptions,
): Promise<TableMapping>;
async function inferMapping(
  source: Source,
  pattern?: string | Selector | null,
  options?: InferOptions | InferTablesOptions,
): Promise<InferredMapping | TableMapping> {
  if (options && "tables" in options && options.tables === true)
    return (await loadTables()).inferTables(source, pattern, options);
  return (await load()).infer(source, pattern, options as InferOptions);
}

/** @internal Adds the fields of `withParents` and `withSource` to any mapping. */
export const withContext = async <Row>(
  source: Source,
  mapping: Mapping<Row>,
  options: InferOptions,
): Promise<Mapping<Row>> =>
  options.withParents || options.withSource ? (await load()).withContext(source, mapping, options) : mapping;

/**
 * Summarises an unknown document: its paths with their counts and sample values, and its likely records.
 *
 * @param source The document, in any form that `stream` takes.
 * @example
 * const summary = await outline("books.xml", { limit: 100_000 });
 * console.log(summary.records);
 */
export async function outline(source: Source, options?: OutlineOptions): Promise<Outline> {
  return (await loadOutline()).outline(source, options);
}

/**
 * Returns the source of a TypeScript module that exports the mapping and the type of its rows.
 *
 * @param mapping Any mapping that `toJSON` can save.
 * @example
 * await writeFile("book.ts", await mappingToTypeScript(await infer("books.xml")));
 */
export async function mappingToTypeScript(mapping: Mapping<unknown>): Promise<string> {
  return (await loadTypeScript()).typeScriptOf(mapping.toJSON());
}

// The bundler of declarations garbles `typeof infer`, since `infer` is a keyword in types.
export { inferMapping as infer };
