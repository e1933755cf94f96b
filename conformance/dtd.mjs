// Validity against a document's own DTD, for the well-formed cases of the W3C XML Conformance Test Suite.
import { parse } from "xml-node-stream";
import { checkVerdict } from "./verdict.mjs";
import { xmlconfCases } from "./xmlconf.mjs";

export async function* dtd(folder) {
  for await (const { id, type, path } of xmlconfCases(folder)) {
    if (type === "not-wf") continue;
    const failure = await checkVerdict(type === "valid", () => parse({ path }, { schema: "doctype", strict: true }));
    yield { score: "DTD documents", id, failure };
  }
}
