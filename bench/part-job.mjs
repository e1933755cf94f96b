// What a thread of `parallel` does: nothing, or the light job of reading the fields, or the heavy one that also hashes each record's JSON.
import { createHash } from "node:crypto";
import { Tally } from "./jobs.mjs";

export default async function handle(records, { data: { fields, work } }) {
  const tally = new Tally();
  if (work === "none") return tally;
  for await (const node of records) {
    tally.records++;
    for (const field of fields) for (const value of node.select(field)) tally.add(value);
    if (work === "heavy") tally.add(createHash("sha256").update(JSON.stringify(node.toObject())).digest("hex"));
  }
  return tally;
}
