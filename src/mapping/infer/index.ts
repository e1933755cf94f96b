import type { Source } from "../../input/source.js";
import type { Selector } from "../../selector/selector.js";
import { onDemand } from "../../util/runtime/on-demand.js";
import type { Mapping } from "../mapping.js";
import type { InferOptions, InferredMapping } from "./infer.js";
import type { Outline, OutlineOptions } from "./outline.js";

const load = onDemand("infer", () => import("./infer.js"));
const loadOutline = onDemand("outline", () => import("./outline.js"));
const loadTypeScript = onDemand("mappingToTypeScript", () => import("../typescript.js"));

/** Reads the whole source, and gives a mapping with a place for all that its records hold. With no pattern, it takes the likely records. */
async function inferMapping(
  source: Source,
  pattern?: string | Selector | null,
  options?: InferOptions,
): Promise<InferredMapping> {
  return (await load()).infer(source, pattern, options);
}

/** Reads the source, and gives its paths with their counts and samples, and what looks like its records. */
export async function outline(source: Source, options?: OutlineOptions): Promise<Outline> {
  return (await loadOutline()).outline(source, options);
}

/** The text of a TypeScript module that exports the mapping and the type of its rows. It takes any mapping that `toJSON` can save. */
export async function mappingToTypeScript(mapping: Mapping<unknown>): Promise<string> {
  return (await loadTypeScript()).typeScriptOf(mapping.toJSON());
}

// The bundler of declarations garbles `typeof infer`, since `infer` is a keyword in types.
export { inferMapping as infer };
