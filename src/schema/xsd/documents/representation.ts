// The rules for one element of a schema that its form cannot state, and that need no reference resolved.

import { badSchema } from "../../files.js";
import { XSI } from "../../names.js";
import type { Syntax } from "./syntax.js";

/** Gives what is wrong, or null. */
type Rule = (syntax: Syntax) => string | null;

const hasOwnType = ({ children }: Syntax): boolean => children.some(({ kind }) => kind.endsWith("Type"));

const oneValue: Rule = ({ kind, attributes }) =>
  attributes.has("default") && attributes.has("fixed") ? `<${kind}> cannot have both "default" and "fixed"` : null;

const atMostOneType =
  (attribute: string): Rule =>
  (syntax) =>
    syntax.attributes.has(attribute) && hasOwnType(syntax)
      ? `<${syntax.kind}> cannot have both "${attribute}" and a type inside it`
      : null;

const someType =
  (attribute: string): Rule =>
  (syntax) =>
    syntax.attributes.get(attribute) || hasOwnType(syntax)
      ? null
      : `<${syntax.kind}> needs "${attribute}", or a <simpleType> inside it`;

const occurs: Rule = ({ attributes }) => {
  const least = attributes.get("minOccurs") ?? "1";
  const most = attributes.get("maxOccurs") ?? "1";
  return most !== "unbounded" && BigInt(least) > BigInt(most)
    ? `minOccurs is ${least}, which is more than maxOccurs, ${most}`
    : null;
};

const optionalDefault: Rule = ({ attributes }) =>
  attributes.has("default") && (attributes.get("use") ?? "optional") !== "optional"
    ? `An attribute with a default must be optional, not ${attributes.get("use")}`
    : null;

const unreservedName: Rule = ({ attributes, parent, document: { root, targetNamespace } }) => {
  if (!attributes.has("name")) return null;
  if (attributes.get("name") === "xmlns") return 'An attribute cannot be named "xmlns"';
  const form = attributes.get("form") ?? root.attributes.get("attributeFormDefault");
  return targetNamespace === XSI && (parent === root || form === "qualified")
    ? `No attribute can be declared in the namespace ${XSI}`
    : null;
};

const contentAlone: Rule = ({ children: [first, second] }) =>
  second && first.kind.endsWith("Content")
    ? `<${second.kind}> cannot follow <${first.kind}>; put it in the <extension> or <restriction>`
    : null;

const someIdentifier: Rule = ({ attributes }) =>
  attributes.has("public") || attributes.has("system") ? null : '<notation> needs "public" or "system"';

const foreignNamespace: Rule = ({ attributes, document }) => {
  const namespace = attributes.get("namespace");
  if (namespace !== document.root.attributes.get("targetNamespace")) return null;
  return namespace
    ? "A file cannot import its own target namespace; use <include>"
    : 'In a file with no target namespace, <import> needs "namespace"';
};

const RULES: Readonly<Record<string, readonly Rule[]>> = {
  element: [oneValue, atMostOneType("type"), occurs],
  attribute: [oneValue, atMostOneType("type"), optionalDefault, unreservedName],
  group: [occurs],
  choice: [occurs],
  sequence: [occurs],
  any: [occurs],
  complexType: [contentAlone],
  restriction: [
    (syntax) => (syntax.parent?.kind === "simpleType" ? atMostOneType("base")(syntax) : null),
    someType("base"),
  ],
  list: [atMostOneType("itemType"), someType("itemType")],
  union: [someType("memberTypes")],
  notation: [someIdentifier],
  import: [foreignNamespace],
};

export function checkRepresentation(syntax: Syntax): void {
  for (const rule of RULES[syntax.kind] ?? []) {
    const error = rule(syntax);
    if (error) throw badSchema(error, syntax.position);
  }
}
