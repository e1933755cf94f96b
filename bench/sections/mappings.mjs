// A nested mapping whose names match by namespace, beside the flat one of the same fields as they are written.
// Each record declares its namespaces anew.
import { atMost, documentOf, race, show } from "../measure.mjs";
import { addRow, times } from "../tables.mjs";

export default function mappings({ megabytes, rounds }) {
  const best = race(["mapping", "nested"], "prefixes", documentOf("prefixes", megabytes), rounds);
  show("prefixes", best);
  const ratio = best.nested.seconds / best.mapping.seconds;
  atMost("a nested mapping with namespaces, over the flat one", ratio, 1.5);
  addRow("other", "A nested mapping with namespaces", "a flat one of the same fields", `${times(ratio)} the time`);
}
