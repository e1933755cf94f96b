import fc from "fast-check";
import libxml from "libxmljs2";
import { expect, test } from "vitest";
import { parseSync, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { anyExpression, anyPattern, anySelector, numberedDocument } from "../support/generators.js";
import { chunks, collect } from "../support/helpers.js";

const NAMESPACES = { p: "urn:p" };

const ours = (match) => match.attr?.("id") ?? match;
const theirs = (match) => (match.type() === "element" ? match.attr("id").value() : match.value());

/** Evaluates on both sides from the element with that index, and returns the values in one form. */
function bothSides(xml, expression, index) {
  const elements = parseSync(xml).select("//*");
  const context = libxml.parseXml(xml).find("//*")[index % elements.length];
  const [mine, other] = [elements[index % elements.length].evaluate(expression), context.find(expression, NAMESPACES)];
  // The document is no node here.
  return Array.isArray(mine)
    ? [mine.map(ours), other.filter((match) => match.type && match.type() !== "document").map(theirs)]
    : [mine, other];
}

// Where the docs say that we differ: `//` passes over text nodes, which shows when a step goes on from them.
const startsFromText = (expression) => /\/\/(\.|parent|ancestor|following|preceding)/.test(expression);

test.each([
  ["selectors", anySelector],
  // position() and last() need a context, which libxml2 has only in a predicate.
  ["expressions", anyExpression.map((value) => (/position|last/.test(value) ? `//*[${value}]` : value))],
])("random %s give what libxml2 gives", (_, arbitrary) => {
  let nonEmpty = 0;
  const agrees = (xml, expression, index) => {
    const [mine, other] = bothSides(xml, expression, index);
    expect(mine).toEqual(other);
    if (mine.length > 0) nonEmpty++;
  };
  fc.assert(
    fc.property(
      numberedDocument,
      arbitrary.filter((text) => !startsFromText(text)),
      fc.nat(),
      agrees,
    ),
    { seed: 1, numRuns: 2500 },
  );
  expect(nonEmpty).toBeGreaterThan(200);
});

test("find gives the first of what select gives", () => {
  const agrees = (xml, selector) => {
    expect(ours(parseSync(xml).find(selector) ?? "none")).toBe(ours(parseSync(xml).select(selector)[0] ?? "none"));
  };
  fc.assert(fc.property(numberedDocument, anySelector, agrees), { seed: 2, numRuns: 1000 });
});

test.each(SUPPORTED_BACKENDS)("on %s, a pattern gives what the selector gives on the whole tree", async (backend) => {
  let nonEmpty = 0;
  const agrees = async (xml, paths, size) => {
    const root = parseSync(xml);
    const matches = new Set(root.select(paths.map((path) => (path.startsWith("/") ? path : `//${path}`)).join(" | ")));
    const read = (node) => `${node.path} ${node.select(".//@id")} ${node.textContent}`;
    const expected = [...root.traverse("post")].filter((node) => matches.has(node)).map(read);
    expect(await collect(stream(chunks(xml, size), paths.join(" | "), { backend }), read)).toEqual(expected);
    if (expected.length > 0) nonEmpty++;
  };
  await fc.assert(fc.asyncProperty(numberedDocument, anyPattern, fc.constantFrom(1, 7, 100, 65_536), agrees), {
    seed: 3,
    numRuns: 400,
  });
  expect(nonEmpty).toBeGreaterThan(100);
});
