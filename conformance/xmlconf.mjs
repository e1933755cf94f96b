// Reads the catalogues of the W3C XML Conformance Test Suite, for xml.mjs and dtd.mjs.
import { dirname, join } from "node:path";
import { parse } from "xml-node-stream";

const CATALOGUES = [
  "eduni/errata-2e/errata2e.xml",
  "eduni/errata-3e/errata3e.xml",
  "eduni/errata-4e/errata4e.xml",
  "eduni/misc/ht-bh.xml",
  "ibm/ibm_oasis_invalid.xml",
  "ibm/ibm_oasis_not-wf.xml",
  "ibm/ibm_oasis_valid.xml",
  "japanese/japanese.xml",
];

// This case lets a parser drop an undeclared entity. We reject the document, so that no text is lost.
const EXCLUDED = "rmt-e3e-13";

/** Whether a case is for XML 1.0 fifth edition and needs no external entity. The defaults are those of testcases.dtd. */
function applies({ ID, TYPE, ENTITIES = "none", RECOMMENDATION = "XML1.0", VERSION, EDITION }) {
  // A parser may report a case of the type "error" or not, so it has no right verdict.
  if (TYPE === "error" || ENTITIES !== "none" || ID === EXCLUDED) return false;
  const allows = (list, value) => list === undefined || list.split(" ").includes(value);
  return RECOMMENDATION.startsWith("XML1.0") && allows(VERSION, "1.0") && allows(EDITION, "5");
}

/** Yields the cases that apply. `type` is "valid", "invalid" or "not-wf"; only some have a canonical output. */
export async function* xmlconfCases(folder) {
  for (const name of CATALOGUES) {
    const catalogue = join(folder, "xmlconf", name);
    const resolve = (uri) => join(dirname(catalogue), uri);
    const root = await parse({ path: catalogue });
    for (const { name, attributes } of root.descendants) {
      if (name !== "TEST" || !applies(attributes)) continue;
      const { ID, TYPE, URI, OUTPUT } = attributes;
      yield { id: ID, type: TYPE, path: resolve(URI), outputPath: OUTPUT && resolve(OUTPUT) };
    }
  }
}
