// The properties that an element of a schema's file gives by itself.

import { type Name, nameOf } from "../../names.js";
import type { Derivation, ValueConstraint, Wildcard } from "../components.js";
import type { Syntax } from "./syntax.js";

/** The ways to derive a complex type. */
export const METHODS: readonly Derivation[] = ["extension", "restriction"];

export const childOf = (syntax: Syntax, ...kinds: string[]): Syntax | undefined =>
  syntax.children.find(({ kind }) => kinds.includes(kind));

export const tokensOf = (text = ""): string[] => text.split(" ").filter(Boolean);

export const isTrue = (text: string | undefined): boolean => text === "true" || text === "1";

export const isGlobal = ({ parent }: Syntax): boolean => parent?.kind === "schema" || parent?.kind === "redefine";

export function referenceIn(syntax: Syntax, attribute: string): Name | null {
  const qName = syntax.attributes.get(attribute);
  return qName === undefined ? null : syntax.reference(qName);
}

export const qualifiedName = ({ attributes, document }: Syntax): Name =>
  nameOf(document.targetNamespace, attributes.get("name") ?? "");

export const typeName = (syntax: Syntax): Name | null => (isGlobal(syntax) ? qualifiedName(syntax) : null);

/** The name of an element or attribute, by its form. */
export function declaredName(syntax: Syntax): Name {
  const { kind, attributes, document } = syntax;
  const form = attributes.get("form") ?? document.root.attributes.get(`${kind}FormDefault`);
  return isGlobal(syntax) || form === "qualified" ? qualifiedName(syntax) : nameOf("", attributes.get("name") ?? "");
}

/** The `relevant` methods that `block` or `final` names, or else that the schema's default for it names. */
export function derivationsIn(
  { attributes, document }: Syntax,
  attribute: "block" | "final",
  relevant: readonly Derivation[],
): Set<Derivation> {
  const named = tokensOf(attributes.get(attribute) ?? document.root.attributes.get(`${attribute}Default`));
  return new Set(relevant.filter((method) => named.includes(method) || named.includes("#all")));
}

export function valueIn({ attributes, namespaces }: Syntax): ValueConstraint | null {
  const text = attributes.get("fixed") ?? attributes.get("default");
  return text === undefined ? null : { isFixed: attributes.has("fixed"), text, namespaces };
}

export function occursIn({ attributes }: Syntax): { min: number; max: number } {
  const count = (text = "1") => (text === "unbounded" ? Infinity : Math.min(Math.abs(+text), Number.MAX_SAFE_INTEGER));
  return { min: count(attributes.get("minOccurs")), max: count(attributes.get("maxOccurs")) };
}

export function wildcardOf({ attributes, document: { targetNamespace } }: Syntax): Wildcard {
  const process = (attributes.get("processContents") ?? "strict") as Wildcard["process"];
  const namespace = attributes.get("namespace") ?? "##any";
  const isNegated = namespace === "##any" || namespace === "##other";
  const uris = tokensOf(namespace).flatMap((token) => {
    if (token === "##any") return [];
    if (token === "##other") return [targetNamespace, ""];
    return token === "##targetNamespace" ? targetNamespace : token === "##local" ? "" : token;
  });
  return { kind: "wildcard", uris: [...new Set(uris)], isNegated, process };
}
