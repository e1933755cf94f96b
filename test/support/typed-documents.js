// Random documents whose records, /d/*, have typed values, awkward names, and now and then a value that does not fit.
import fc from "fast-check";

const pick = fc.constantFrom;
const rarely = (rare, usual, odds) => fc.oneof({ weight: 1, arbitrary: rare }, { weight: odds, arbitrary: usual });
const escaped = (text) => text.replace(/[<>&"\t\r\n]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const FAMILIES = [
  ["0", "7", "-12", "999999999999999"],
  ["1", "9007199254740993", "-9223372036854775808"],
  ["1.10", "-0.07", "0.00", "9999999999999.99"],
  ["1.5", "2", "-0.125", "0.00000000000001"],
  ["12345678901234567890.25", "1.0", "-0.000000000000000001"],
  ["true", "false"],
  ["2024-02-29", "0001-01-01", "9999-12-31"],
  ["2025-04-03T23:59:59Z", "1969-12-31T23:59:59.999Z", "0001-01-01T00:00:00.5Z"],
  ["2025-04-03T10:00:00", "1901-01-01T00:00:00.120"],
  ["x", "two  words", "é🚲", '<&>"\\', "a\tb\r\nc", "\u0085\u2028", "x\ufeff", "\u00a0", "]]>", "null", "=1"],
];
const LOOKALIKES = [
  ...["", " ", " 1 ", "007", "+49", "-0", "-0.0", "1.", ".5", "1.1", "1.100", "1e3", "NaN", "True", "1\u00a0", "١"],
  ...["9223372036854775808", "2023-02-29", "0000-01-01", "2025-04-03T10:00:00+02:00", "2025-04-03T10:00:00.1234Z"],
];
const NAMES = ["a", "b", "A", "p:a", "q:a", "é", "a.b", "value", "kind", "text", "xml", "children", "__proto__"];
export const NAMESPACES = 'xmlns:p="urn:p" xmlns:q="urn:q" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

// A plan says what the elements of one name are like, so that columns have types and fields come again.
const family = pick(...FAMILIES);
const byName = (plan, minLength, maxLength) =>
  fc.uniqueArray(plan, { minLength, maxLength, selector: ({ name }) => name });
const plans = (depth) =>
  fc.record({
    name: pick(...NAMES),
    family,
    attributes: byName(fc.record({ name: pick(...NAMES, "xml:lang", "nil"), family }), 0, 2),
    children: depth === 0 ? pick([]) : byName(plans(depth - 1), 0, 3),
    most: pick(1, 1, 3),
    isShuffled: fc.boolean(),
    isMixed: rarely(pick(true), pick(false), 5),
  });

const valuesOf = (family) => rarely(pick(...LOOKALIKES), pick(...family), 12);
const textsOf = (family) =>
  fc.tuple(valuesOf(family), fc.nat(8)).map(([text, way]) => {
    if (way === 0 && !text.includes("]]>")) return `<![CDATA[${text}]]>`;
    return way === 1 ? `\n ${escaped(text)}<!--c--> ` : escaped(text);
  });

function contentsOf({ family, children, isShuffled, isMixed }) {
  if (children.length === 0) return textsOf(family);
  const words = isMixed ? [fc.array(textsOf(family), { maxLength: 2 })] : [];
  const parts = fc
    .tuple(...words, ...children.map((child) => fc.array(elementsOf(child), { maxLength: child.most })))
    .map((lists) => lists.flat());
  const ordered = isShuffled ? parts.chain((all) => fc.shuffledSubarray(all, { minLength: all.length })) : parts;
  const joined = fc.tuple(ordered, pick("", "\n ")).map(([all, gap]) => all.join(gap));
  return rarely(textsOf(family), joined, 12);
}

function elementsOf(plan) {
  const attributes = plan.attributes.map(({ name, family }) =>
    rarely(
      pick(""),
      valuesOf(family).map((value) => ` ${name}="${escaped(value)}"`),
      3,
    ),
  );
  const setting = rarely(pick(' xsi:nil="true"', ' xmlns="urn:d"', ' xml:space="preserve"'), pick(""), 8);
  return fc
    .tuple(rarely(pick(""), contentsOf(plan), 8), setting, ...attributes)
    .map(([content, ...rest]) => `<${plan.name}${rest.join("")}>${content}</${plan.name}>`);
}

const documentsOf = (kinds) =>
  fc
    .array(fc.oneof(...kinds.map(elementsOf)), { minLength: 1, maxLength: 6 })
    .map((records) => `<d ${NAMESPACES}>${records.join("\n")}</d>`);

export const documents = byName(plans(3), 1, 3).chain(documentsOf);

/** Two documents by the same plan, so that the second has what the first happens to lack. */
export const documentPairs = byName(plans(3), 1, 3).chain((kinds) => fc.tuple(documentsOf(kinds), documentsOf(kinds)));
