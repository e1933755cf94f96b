import type { RowReader } from "../api/row-readers.js";
import type { Selector } from "../selector/selector.js";
import { badOption, fieldName } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import { builtInOf } from "./converters.js";
import { type Conversion, type FieldOwner, hasFields } from "./fields.js";
import type { FieldJson, NestedJson } from "./saved.js";

function rejectCustom(path: string): never {
  throw badOption(
    hinted`The field ${fieldName(path)} has a converter of your own, and only built-in ones can be saved as JSON`,
  );
}

const namespacesOf = ({ namespaces }: Selector) => namespaces && { namespaces: Object.fromEntries(namespaces) };

function converterOf(conversion: Conversion, path: string): Partial<FieldJson> {
  const nested = (reader: RowReader, at: string) => (hasFields(reader) ? jsonOf(reader, `${at}.`) : rejectCustom(at));
  if (conversion.of === "markup") return { type: conversion.isWhole ? "wholeMarkup" : "markup" };
  if (conversion.of === "text" && conversion.isVerbatim) return { whitespace: "preserve" };
  if (conversion.of === "text") return conversion.convert ? (builtInOf(conversion.convert) ?? rejectCustom(path)) : {};
  if (conversion.of === "element") return { mapping: nested(conversion.reader, path) };
  const kinds = Object.entries(conversion.readers).map(([kind, reader]) => [
    kind,
    nested(reader, path ? `${path}.${kind}` : kind),
  ]);
  return { kinds: Object.fromEntries(kinds) };
}

export function jsonOf({ pattern, exhaustive, fields }: FieldOwner, prefix = ""): NestedJson {
  return {
    pattern: pattern.text,
    ...namespacesOf(pattern),
    ...(exhaustive && { exhaustive }),
    fields: fields.map(({ key, field: { count, selector, conversion } }) => ({
      key,
      count,
      selector: selector.text,
      ...namespacesOf(selector),
      ...converterOf(conversion, prefix + key),
    })),
  };
}
