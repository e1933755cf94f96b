// The columns of `withParents` are found in the data. With an XSD, their types and whitespace are still the schema's.

import { XmlError } from "../../util/errors.js";
import type { FieldJson } from "../saved.js";
import type { Xsd } from "../xsd.js";
import { openValuesFor } from "./open-values.js";

type Fields = readonly FieldJson[];

interface Typing {
  readonly text: boolean;
  readonly inferTypes?: boolean | undefined;
}

/** The data and the schema may have different prefixes for one namespace. */
const stepOf = ({ selector }: FieldJson): string => selector.replace(/[^@:/[]+:(?!:)/, "");
const isOwnText = ({ selector }: FieldJson): boolean => selector === "text()";

/** An element with optional attributes is a struct in the schema, and may be a plain value in the data. */
function retyped(field: FieldJson, declared: FieldJson | undefined, typing: Typing): FieldJson {
  if (!declared) return field;
  const inner = declared.mapping?.fields ?? [{ ...declared, selector: "text()" }];
  if (field.mapping)
    return { ...field, mapping: { ...field.mapping, fields: allRetyped(field.mapping.fields, inner, typing) } };
  const value = inner.find(isOwnText);
  if (!value || field.type === "markup" || field.type === "wholeMarkup") return field;
  const isOpen = openValuesFor(value) !== null;
  if (isOpen && typing.inferTypes) return field;
  const { type: _type, scale: _scale, ...untyped } = field;
  const { type, scale, whitespace } = value;
  return {
    ...untyped,
    ...(type && !isOpen && { type }),
    ...(scale !== undefined && { scale }),
    ...(whitespace && { whitespace }),
  };
}

function allRetyped(fields: Fields, declared: Fields, typing: Typing): FieldJson[] {
  return fields.map((field) => {
    const [only, ...others] = declared.filter((other) => stepOf(other) === stepOf(field));
    return retyped(field, others.length === 0 ? only : undefined, typing);
  });
}

function declaredFields(xsd: Xsd, localName: string, text: boolean): Fields {
  try {
    return xsd.openMapping(localName, { text }).fields;
  } catch (error) {
    // A wildcard may have taken an element that has no declaration.
    if (error instanceof XmlError && error.code === "ERR_XML_SELECTOR") return [];
    throw error;
  }
}

/** Each of `parents` is a struct with an ancestor's local name as its key. */
export const withDeclaredTypes = (parents: Fields, xsd: Xsd, typing: Typing): FieldJson[] =>
  parents.map((parent) => {
    const mapping = { pattern: "*", fields: [...declaredFields(xsd, parent.key, typing.text)] };
    return retyped(parent, { ...parent, mapping }, typing);
  });
