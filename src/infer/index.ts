import { onDemand } from "../runtime/on-demand.js";
import type { Selector } from "../selector/selector.js";
import type { Source } from "../source/source.js";
import type { InferOptions, InferredMapping } from "./infer.js";

const load = onDemand("infer", () => import("./infer.js"));

/** Reads the whole source, and gives a mapping with a place for all that its records hold. With no pattern, it takes the likely records. */
async function inferMapping(
  source: Source,
  pattern?: string | Selector | null,
  options?: InferOptions,
): Promise<InferredMapping> {
  return (await load()).infer(source, pattern, options);
}

// The bundler of declarations garbles `typeof infer`, since `infer` is a keyword in types.
export { inferMapping as infer };
