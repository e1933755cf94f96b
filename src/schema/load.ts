import type { Source } from "../input/source.js";
import { badOption } from "../util/errors.js";
import { ANYTHING, checkOptions, FUNCTION, OBJECT } from "../util/option-rules.js";
import { onDemand } from "../util/runtime/on-demand.js";
import { FileReader, type Files, type LoadOptions, replayed, type SavedFiles } from "./files.js";
import { languageOf } from "./language.js";
import { type Grammar, Schema } from "./schema.js";

const loadXsd = onDemand("XSD", () => import("./xsd/grammar.js"));
const loadRelaxNg = onDemand("RELAX NG", () => import("./relaxng/grammar.js"));
const loadDtd = onDemand("DTDs", () => import("./dtd/grammar.js"));

async function grammarOf(files: Files): Promise<Grammar> {
  const language = languageOf(files.roots);
  if (language === "xsd") return (await loadXsd()).xsdGrammar(files);
  if (language === "relaxng") return (await loadRelaxNg()).relaxNgGrammar(files);
  return (await loadDtd()).dtdGrammar(files);
}

/**
 * Loads and compiles an XSD 1.0, RELAX NG (XML or compact syntax) or DTD schema, with all the files that it names. The
 * language is detected from the content.
 *
 * @param source A path, a URL or any other source. An array of XSDs makes one schema.
 * @throws XmlError if the schema is invalid or cannot be read.
 * @example
 * const schema = await loadSchema("books.xsd");
 * for await (const book of stream("books.xml", "book", { schema })) console.log(book.name);
 */
export async function loadSchema(source: Source | readonly Source[], options: LoadOptions = {}): Promise<Schema> {
  checkOptions(options, { locate: FUNCTION, http: OBJECT, signal: ANYTHING });
  const sources = (Array.isArray(source) ? source : [source]) as Source[];
  if (sources.length === 0) throw badOption("loadSchema needs at least one source");
  const files = new FileReader(options);
  for (const one of sources) await files.addRoot(one);
  return new Schema(await grammarOf(files), files.saved);
}

/** Compiles a schema again from its saved `files`, without opening anything. */
export const restoreSchema = async (saved: SavedFiles): Promise<Schema> =>
  new Schema(await grammarOf(replayed(saved)), saved);
