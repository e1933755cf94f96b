import { createRequire } from "node:module";

/** A CommonJS package that is loaded when it is first used, since most runs never need it. */
export function onDemand<Exports>(name: string): () => Exports {
  let loaded: Exports | undefined;
  return () => (loaded ??= createRequire(import.meta.url)(name) as Exports);
}
