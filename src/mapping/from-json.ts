// Reads a saved mapping. It may have been edited by hand, so nothing in it is trusted.

import { compilePattern } from "../selector/pattern.js";
import { Selector, toSelector } from "../selector/selector.js";
import { badOption, quoted, XmlError } from "../util/errors.js";
import { hinted } from "../util/hints.js";
import { isObject, OBJECT, oneOf, type Rule, type Rules, TEXT, TEXTS } from "../util/option-rules.js";
import { bigFixed, fixed, markup, SIMPLE_CONVERTERS, wholeMarkup } from "./converters.js";
import { EXHAUSTIVE } from "./exact.js";
import { type Converter, Field } from "./fields.js";
import { Mapping } from "./mapping.js";
import type { FieldJson, MappingJson, NestedJson } from "./saved.js";

type AnyMapping = Mapping<Record<string, unknown>>;

const MAX_LEVELS = 100;
const UNSCALED = { ...SIMPLE_CONVERTERS, markup, wholeMarkup };
const SCALED = { fixed, bigFixed };

const LIST: Rule = ["an array", Array.isArray];
const NESTED: Rules = { pattern: TEXT, namespaces: TEXTS, exhaustive: EXHAUSTIVE, fields: LIST };
const TOP: Rules = { version: ["1; a later one needs a later xml-node-stream", (value) => value === 1], ...NESTED };
const FIELD: Rules = {
  key: TEXT,
  count: oneOf("one", "optional", "many"),
  selector: TEXT,
  namespaces: TEXTS,
  type: oneOf(...Object.keys(UNSCALED), ...Object.keys(SCALED)),
  scale: ["a number", (value) => typeof value === "number"],
  mapping: OBJECT,
  kinds: ["an object of mappings", (value) => isObject(value) && Object.keys(value).length > 0],
};
const REQUIRED = ["version", "pattern", "fields", "key", "count", "selector"];

const wrongAt = (place: string): string => `The saved mapping is wrong${place && ` at ${place}`}`;
const within = (place: string, name: string): string => (place ? `${place}.${name}` : name);

function refuse(place: string, problem: string): never {
  throw badOption(`${wrongAt(place)}: ${problem}`);
}

/** Gives the place to what the making of a selector, converter or mapping throws. */
function madeAt<Made>(place: string, make: () => Made): Made {
  try {
    return make();
  } catch (error) {
    throw error instanceof XmlError ? new XmlError(error.code, hinted`${wrongAt(place)}: ${error}`) : error;
  }
}

function checkMembers(json: unknown, rules: Rules, place: string): void {
  if (!isObject(json)) refuse(place, `it must be an object${typeof json === "string" ? ", not a string" : ""}`);
  for (const [name, [wanted, test]] of Object.entries(rules)) {
    const value = (json as Record<string, unknown>)[name];
    if (value === undefined ? REQUIRED.includes(name) : !test(value))
      refuse(within(place, name), `it must be ${wanted}`);
  }
  const unknown = Object.keys(json).find((name) => !Object.hasOwn(rules, name));
  if (unknown !== undefined)
    refuse(place, `there is no member ${quoted(unknown)}; there are ${Object.keys(rules).join(", ")}`);
}

const selectorFrom = (text: string, namespaces: NestedJson["namespaces"], place: string): Selector =>
  madeAt(place, () => (namespaces ? new Selector(text, { namespaces }) : toSelector(text)));

function converterFrom(
  { type, scale, mapping, kinds }: FieldJson,
  place: string,
  level: number,
): Converter | undefined {
  if ([type, mapping, kinds].filter(Boolean).length > 1)
    refuse(place, "it can have only one of type, mapping and kinds");
  if (type === "fixed" || type === "bigFixed") return madeAt(`${place}.scale`, () => SCALED[type](scale as number));
  if (scale !== undefined) refuse(`${place}.scale`, "only the types fixed and bigFixed have one");
  if (mapping) return mappingFrom(mapping, `${place}.mapping`, level + 1);
  if (!kinds) return type && UNSCALED[type];
  return Object.fromEntries(
    Object.entries(kinds).map(([kind, json]) => [
      kind,
      mappingFrom(json, `${place}.kinds[${quoted(kind)}]`, level + 1),
    ]),
  );
}

function mappingFrom(json: NestedJson, place: string, level: number): AnyMapping {
  if (level > MAX_LEVELS) refuse("", `it has more than ${MAX_LEVELS} levels`);
  checkMembers(json, level === 1 ? TOP : NESTED, place);
  const pattern = selectorFrom(json.pattern, json.namespaces, within(place, "pattern"));
  madeAt(within(place, "pattern"), () => compilePattern(pattern, null, null, 0));
  const fields = new Map<string, Field>();
  for (const [index, field] of json.fields.entries()) {
    const at = within(place, `fields[${index}]`);
    checkMembers(field, FIELD, at);
    if (fields.has(field.key)) refuse(`${at}.key`, `an earlier field has the key ${quoted(field.key)}`);
    const selector = selectorFrom(field.selector, field.namespaces, `${at}.selector`);
    fields.set(field.key, new Field(field.count, selector, converterFrom(field, at, level)));
  }
  return madeAt(place, () => new Mapping(pattern, Object.fromEntries(fields), { exhaustive: json.exhaustive }));
}

/** The mapping that `toJSON` gave this for. */
export function mappingFromJSON(json: unknown): Mapping<Record<string, unknown>> {
  return mappingFrom(json as MappingJson, "", 1);
}
