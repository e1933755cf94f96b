// Random schemas, and documents that are valid under them, in which every value is a number of its own.

import fc from "fast-check";
import { expect } from "vitest";
import { loadSchema } from "../../src/schema/index.js";

export const FIRST_VALUE = 100_000;
const anyCounts = fc.constantFrom([1, 1], [1, 1], [0, 1], [0, 3], [2, 2]);
const anyType = fc.constantFrom("int", "long", "string", "decimal", "double");

export const { element: anyElement } = fc.letrec((tie) => ({
  element: fc.record({
    name: fc.constantFrom("a", "b", "c", "kind", "value"),
    isQualified: fc.boolean(),
    isNillable: fc.boolean(),
    attribute: fc.option(anyType, { freq: 2 }),
    isOpen: fc.constantFrom(false, false, false, true),
    isMixed: fc.constantFrom(false, false, false, false, true),
    content: fc.oneof({ maxDepth: 3, depthIdentifier: "tree" }, anyType, tie("group")),
  }),
  group: fc.record({
    model: fc.constantFrom("sequence", "choice"),
    particles: fc.array(fc.tuple(anyCounts, tie("term")), { minLength: 1, maxLength: 3 }),
  }),
  term: fc.oneof(
    { maxDepth: 4, depthIdentifier: "tree" },
    tie("element"),
    tie("element"),
    tie("group"),
    fc.constant("any"),
  ),
}));

function declarationOf(term, occurs = "") {
  if (term === "any") return `<xs:any namespace="urn:other" processContents="skip" ${occurs}/>`;
  if (term.model) {
    const inner = term.particles.map(([[min, max], one]) =>
      declarationOf(one, `minOccurs="${min}" maxOccurs="${max}"`),
    );
    return `<xs:${term.model} ${occurs}>${inner.join("")}</xs:${term.model}>`;
  }
  const { name, isQualified, isNillable, attribute, isOpen, isMixed, content } = term;
  const attributes =
    (attribute ? `<xs:attribute name="a" type="xs:${attribute}"/>` : "") +
    (isOpen ? '<xs:anyAttribute processContents="skip"/>' : "");
  const type = content.model
    ? `<xs:complexType mixed="${isMixed}">${declarationOf(content)}${attributes}</xs:complexType>`
    : `<xs:complexType><xs:simpleContent><xs:extension base="xs:${content}">${attributes}</xs:extension></xs:simpleContent></xs:complexType>`;
  const form = isQualified ? "qualified" : "unqualified";
  return `<xs:element name="${name}" form="${form}" nillable="${isNillable}" ${occurs}>${type}</xs:element>`;
}

export function documentOf(record, random) {
  const values = [];
  const below = (limit) => random.next().value % limit;
  const value = () => String(values[values.push(FIRST_VALUE + values.length) - 1]);
  function xmlOf(term) {
    if (term === "any") return `<a xmlns="urn:other" a="x${value()}"/>`;
    if (term.model) {
      const chosen = term.model === "choice" ? [term.particles[below(term.particles.length)]] : term.particles;
      return chosen
        .flatMap(([[min, max], one]) => Array.from({ length: min + below(max - min + 1) }, () => xmlOf(one)))
        .join("");
    }
    const hasPrefix = term.isQualified && below(2);
    const name = hasPrefix ? `t:${term.name}` : term.name;
    let start = `${name} xmlns="${term.isQualified && !hasPrefix ? "urn:t" : ""}"`;
    if (term.attribute && below(3)) start += ` a="+0${value()}"`;
    if (term.isOpen && below(2)) start += ` z="${value()}"`;
    if (term.isNillable && !below(4)) return `<${start} i:nil="true"/>`;
    const words = !term.content.model || term.isMixed ? ` ${value()} ` : "";
    return `<${start}>${words}${term.content.model ? xmlOf(term.content) : ""}</${name}>`;
  }
  const xml = `<t:r xmlns:t="urn:t" xmlns:i="http://www.w3.org/2001/XMLSchema-instance">${xmlOf(record)}</t:r>`;
  return { xml, values };
}

/** Null if it is no valid schema. */
export function schemaOf(record) {
  const text = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:t"><xs:element name="r">
      <xs:complexType><xs:sequence>${declarationOf(record)}</xs:sequence></xs:complexType></xs:element></xs:schema>`;
  // Chance makes some content models ambiguous.
  return loadSchema(text).catch((error) => expect(error.code).toBe("ERR_XML_SCHEMA") && null);
}
