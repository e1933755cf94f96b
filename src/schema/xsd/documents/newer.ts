// What XSD 1.1 adds. It is rejected by name, since ignoring it would accept documents that the schema forbids.

import { builtInType, FACET_NAMES } from "../../datatypes/index.js";
import { type Name, XSD } from "../../names.js";
import { tokensOf } from "./properties.js";

export const VERSIONING = "http://www.w3.org/2007/XMLSchema-versioning";

const ELEMENTS = /^(assert|assertion|alternative|openContent|defaultOpenContent|override|explicitTimezone)$/;
const TYPES = /^(anyAtomicType|dateTimeStamp|dayTimeDuration|yearMonthDuration|error)$/;
const ATTRIBUTES = new RegExp(
  "^(schema (defaultAttributes|xpathDefaultNamespace)|complexType defaultAttributesApply|" +
    "(any|anyAttribute) (notNamespace|notQName)|(element|attribute) targetNamespace|attribute inheritable|" +
    "(selector|field) xpathDefaultNamespace|(key|keyref|unique) ref)$",
);

export const needsNewer = (what: string): string => `${what} belongs to XSD 1.1, and only XSD 1.0 is supported`;

export const isNewerElement = (kind: string): boolean => ELEMENTS.test(kind);
export const isNewerAttribute = (kind: string, name: string): boolean => ATTRIBUTES.test(`${kind} ${name}`);
export const isNewerType = ({ uri, local }: Name): boolean => uri === XSD && TYPES.test(local);

/** Whether an attribute of the versioning namespace hides its element from a processor of 1.0. */
export function hidesElement(attribute: string, value: string, resolve: (qName: string) => Name | null): boolean {
  const hasAll = (has: (local: string) => boolean) =>
    tokensOf(value)
      .map(resolve)
      .every((name) => name?.uri === XSD && has(name.local));
  const isType = (local: string) => local === "anyType" || builtInType(local) !== null;
  const isFacet = (local: string) => [...FACET_NAMES].some((name) => name === local);
  switch (attribute) {
    case "minVersion":
      return Number(value) > 1;
    case "maxVersion":
      return Number(value) <= 1;
    case "typeAvailable":
      return !hasAll(isType);
    case "typeUnavailable":
      return hasAll(isType);
    case "facetAvailable":
      return !hasAll(isFacet);
    case "facetUnavailable":
      return hasAll(isFacet);
    default:
      return false;
  }
}
