// Reads a saved mapping. It may have been edited by hand, so nothing in it is trusted.

import { compilePattern } from "../selector/pattern.js";
import { Selector, toSelector } from "../selector/selector.js";
import { badOption, quoted, XmlError } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import { isObject, OBJECT, oneOf, type Rule, type Rules, TEXT, TEXTS } from "../util/option-rules.js";
import { bigFixed, fixed, markup, SIMPLE_CONVERTERS, verbatim, wholeMarkup } from "./converters.js";
import { EXHAUSTIVE } from "./exact.js";
import { type Converter, Field } from "./fields.js";
import { Mapping } from "./mapping.js";
import type { FieldJson, MappingJson, NestedJson } from "./saved.js";
import { isTableMapping } from "./tables/saved.js";

type AnyMapping = Mapping<Record<string, unknown>>;

const MAX_LEVELS = 100;
const UNSCALED = { ...SIMPLE_CONVERTERS, markup, wholeMarkup };
const SCALED = { fixed, bigFixed };

export const VERSION_1: Rule = ["1; a later one needs a later xml-node-stream", (value) => value === 1];
export const LIST: Rule = ["an array", Array.isArray];
const NESTED: Rules = { pattern: TEXT, namespaces: TEXTS, exhaustive: EXHAUSTIVE, fields: LIST };
const TOP: Rules = { version: VERSION_1, ...NESTED };
export const TYPED: Rules = {
  type: oneOf(...Object.keys(UNSCALED), ...Object.keys(SCALED)),
  scale: ["a number", (value) => typeof value === "number"],
  whitespace: oneOf("preserve"),
};
const FIELD: Rules = {
  key: TEXT,
  count: oneOf("one", "optional", "many"),
  selector: TEXT,
  namespaces: TEXTS,
  ...TYPED,
  mapping: OBJECT,
  kinds: ["an object of mappings", (value) => isObject(value) && Object.keys(value).length > 0],
};
const REQUIRED = [
  "version",
  "pattern",
  "fields",
  "key",
  "count",
  "selector",
  "tables",
  "name",
  "from",
  "columns",
  "path",
];

const wrongAt = (path: string): string => `The saved mapping is wrong${path && ` at ${path}`}`;
const within = (path: string, name: string): string => (path ? `${path}.${name}` : name);

export function reject(path: string, problem: string): never {
  throw badOption(`${wrongAt(path)}: ${problem}`);
}

/** Calls `make`, and adds the path within the JSON to any XmlError that it throws. */
export function madeAt<Made>(path: string, make: () => Made): Made {
  try {
    return make();
  } catch (error) {
    throw error instanceof XmlError ? new XmlError(error.code, hinted`${wrongAt(path)}: ${error}`) : error;
  }
}

export function checkMembers(json: unknown, rules: Rules, path: string): void {
  if (!isObject(json)) reject(path, `it must be an object${typeof json === "string" ? ", not a string" : ""}`);
  for (const [name, [wanted, test]] of Object.entries(rules)) {
    const value = (json as Record<string, unknown>)[name];
    if (value === undefined ? REQUIRED.includes(name) : !test(value))
      reject(within(path, name), `it must be ${wanted}`);
  }
  const unknown = Object.keys(json).find((name) => !Object.hasOwn(rules, name));
  if (unknown !== undefined)
    reject(path, `there is no member ${quoted(unknown)}; there are ${Object.keys(rules).join(", ")}`);
}

const selectorFrom = (text: string, namespaces: NestedJson["namespaces"], path: string): Selector =>
  madeAt(path, () => (namespaces ? new Selector(text, { namespaces }) : toSelector(text)));

export function converterOfType(
  { type, scale, whitespace }: Pick<FieldJson, "type" | "scale" | "whitespace">,
  path: string,
): Converter | undefined {
  if (type === "fixed" || type === "bigFixed") return madeAt(`${path}.scale`, () => SCALED[type](scale as number));
  if (scale !== undefined) reject(`${path}.scale`, "only the types fixed and bigFixed have one");
  return type ? UNSCALED[type] : whitespace && verbatim;
}

function converterFrom(field: FieldJson, path: string, level: number): Converter | undefined {
  const { type, mapping, kinds } = field;
  if ([type, mapping, kinds].filter(Boolean).length > 1)
    reject(path, "it can have only one of type, mapping and kinds");
  const converter = converterOfType(field, path);
  if (mapping) return mappingFrom(mapping, `${path}.mapping`, level + 1);
  if (!kinds) return converter;
  return Object.fromEntries(
    Object.entries(kinds).map(([kind, json]) => [kind, mappingFrom(json, `${path}.kinds[${quoted(kind)}]`, level + 1)]),
  );
}

function mappingFrom(json: NestedJson, path: string, level: number): AnyMapping {
  if (level > MAX_LEVELS) reject("", `it has more than ${MAX_LEVELS} levels`);
  checkMembers(json, level === 1 ? TOP : NESTED, path);
  const pattern = selectorFrom(json.pattern, json.namespaces, within(path, "pattern"));
  madeAt(within(path, "pattern"), () => compilePattern(pattern, null, null, 0));
  const fields = new Map<string, Field>();
  for (const [index, field] of json.fields.entries()) {
    const at = within(path, `fields[${index}]`);
    checkMembers(field, FIELD, at);
    if (fields.has(field.key)) reject(`${at}.key`, `an earlier field has the key ${quoted(field.key)}`);
    const selector = selectorFrom(field.selector, field.namespaces, `${at}.selector`);
    fields.set(field.key, new Field(field.count, selector, converterFrom(field, at, level)));
  }
  return madeAt(path, () => new Mapping(pattern, Object.fromEntries(fields), { exhaustive: json.exhaustive }));
}

/**
 * Restores a mapping that was saved with `toJSON` or `JSON.stringify`.
 *
 * @param json The parsed JSON, not its text.
 * @throws XmlError if the JSON is not a valid mapping. The message names the member that is wrong.
 * @example
 * const Book = mappingFromJSON(JSON.parse(await readFile("book.json", "utf8")));
 * for await (const row of stream("books.xml", Book)) console.log(row);
 */
export function mappingFromJSON(json: unknown): Mapping<Record<string, unknown>> {
  if (isTableMapping(json))
    throw badOption("This mapping is for related tables; give it as it is to convert or tables");
  return mappingFrom(json as MappingJson, "", 1);
}
