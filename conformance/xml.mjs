// Well-formedness, on every backend. A malformed document must be rejected, and any other must give the expected tree.
import { readFileSync } from "node:fs";
import { parse, SUPPORTED_BACKENDS } from "xml-node-stream";
import { checkVerdict } from "./verdict.mjs";
import { xmlconfCases } from "./xmlconf.mjs";

// Whole, and then in chunks so small that nearly every token spans two of them.
const CHUNK_SIZES = [Number.POSITIVE_INFINITY, 3];

const ESCAPES = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;" };
const escapeText = (text) => text.replace(/./gs, (character) => ESCAPES[character] ?? character);

/** James Clark's canonical XML, the form of the suite's output files: sorted attributes, and no empty-element tags. */
function toCanonical(element) {
  let xml = `<${element.name}`;
  for (const name of Object.keys(element.attributes).sort())
    xml += ` ${name}="${escapeText(element.attributes[name])}"`;
  xml += ">";
  for (const item of element.content) xml += typeof item === "string" ? escapeText(item) : toCanonical(item);
  return `${xml}</${element.name}>`;
}

/** Only elements, attributes and text are compared, so this drops notations and processing instructions. */
function readExpected(path) {
  return readFileSync(path, "utf8")
    .replace(/<!DOCTYPE.*?\]>/s, "")
    .replace(/<\?.*?\?>/gs, "")
    .trim();
}

function* chunks(bytes, size) {
  for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
}

async function checkCase({ type, path, outputPath }, backend) {
  const bytes = readFileSync(path);
  for (const size of CHUNK_SIZES) {
    let root;
    const failure = await checkVerdict(type !== "not-wf", async () => {
      root = await parse(chunks(bytes, size), { backend, strict: true, whitespace: "preserve" });
    });
    if (failure) return failure;
    if (root && outputPath && toCanonical(root) !== readExpected(outputPath)) return `gave ${toCanonical(root)}`;
  }
  return null;
}

export async function* xml(folder) {
  for await (const testCase of xmlconfCases(folder)) {
    for (const backend of SUPPORTED_BACKENDS) {
      yield { score: `XML on ${backend}`, id: testCase.id, failure: await checkCase(testCase, backend) };
    }
  }
}
