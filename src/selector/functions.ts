// The core function library of XPath 1.0, but for id(), and base-uri() of XPath 2.0.

import { localNameOf } from "../util/grammar.js";
import type { Element, Namespaces } from "./element.js";
import { type Item, isDocument, ownerOf, Part, textOf } from "./items.js";
import { namespaceOfItem, prefixedName } from "./name-tests.js";
import type { ValueType } from "./syntax.js";
import { asBoolean, asNumber, asString, type Value } from "./values.js";

type Body = (values: Value[], item: Item, position: number, size: number, namespaces: Namespaces | null) => Value;

export interface Signature {
  readonly gives: ValueType;
  readonly least: number;
  readonly most: number;
  readonly takesItems?: boolean;
  /** It asks which items there are, and not what text they hold. */
  readonly ignoresText?: boolean;
  readonly body: Body;
}

const fixed = (gives: ValueType, count: number, body: Body): Signature => ({ gives, least: count, most: count, body });

const onStrings = (gives: ValueType, count: number, body: (...texts: string[]) => Value): Signature =>
  fixed(gives, count, (values) => body(...values.map(asString)));

const onNumber = (body: (number: number) => number): Signature =>
  fixed("number", 1, ([value]) => body(asNumber(value)));

/** With no argument, it takes the context item. */
const onContext = (gives: ValueType, body: (value: Value) => Value): Signature => ({
  gives,
  least: 0,
  most: 1,
  body: ([value], item) => body(value ?? [item]),
});

const onFirstItem = (body: (item: Item) => string | null): Signature => ({
  ...onContext("string", (value) => (asBoolean(value) && body((value as Item[])[0])) || ""),
  takesItems: true,
  ignoresText: true,
});

function substring([text, start, length]: Value[]): string {
  const from = Math.round(asNumber(start));
  const to = length === undefined ? Number.POSITIVE_INFINITY : from + Math.round(asNumber(length));
  return [...asString(text)].filter((_, index) => index + 1 >= from && index + 1 < to).join("");
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  return Array.from(text, (character) =>
    sources.includes(character) ? (targets[sources.indexOf(character)] ?? "") : character,
  ).join("");
}

function lang([wanted]: Value[], item: Item): boolean {
  for (let element: Element | null = isDocument(item) ? null : ownerOf(item); element; element = element.parent) {
    const language = element._attr("xml:lang");
    if (language !== null) return `${language}-`.toLowerCase().startsWith(`${asString(wanted)}-`.toLowerCase());
  }
  return false;
}

const words = (text: string): string[] => text.split(/[ \t\r\n]+/).filter(Boolean);

export const FUNCTIONS: ReadonlyMap<string, Signature> = new Map(
  Object.entries<Signature>({
    last: fixed("number", 0, (_values, _item, _position, size) => size),
    position: fixed("number", 0, (_values, _item, position) => position),
    count: { ...fixed("number", 1, ([items]) => (items as Item[]).length), takesItems: true, ignoresText: true },
    name: onFirstItem((item) => item.name),
    "local-name": onFirstItem((item) => localNameOf(item.name)),
    "prefixed-name": fixed("string", 0, (_values, item, _position, _size, namespaces) =>
      item instanceof Part ? item.name : prefixedName(item.name, item.namespace, namespaces),
    ),
    "namespace-uri": onFirstItem(namespaceOfItem),
    "base-uri": onFirstItem((item) => ownerOf(item).source),

    string: onContext("string", asString),
    concat: { ...fixed("string", 2, (values) => values.map(asString).join("")), most: Number.POSITIVE_INFINITY },
    "starts-with": onStrings("boolean", 2, (text, start) => text.startsWith(start)),
    contains: onStrings("boolean", 2, (text, part) => text.includes(part)),
    "substring-before": onStrings("string", 2, (text, part) => text.slice(0, Math.max(text.indexOf(part), 0))),
    "substring-after": onStrings("string", 2, (text, part) =>
      text.includes(part) ? text.slice(text.indexOf(part) + part.length) : "",
    ),
    substring: { ...fixed("string", 2, substring), most: 3 },
    "string-length": onContext("number", (value) => [...asString(value)].length),
    "normalize-space": onContext("string", (value) => words(asString(value)).join(" ")),
    translate: onStrings("string", 3, translate),

    boolean: { ...fixed("boolean", 1, ([value]) => asBoolean(value)), ignoresText: true },
    not: { ...fixed("boolean", 1, ([value]) => !asBoolean(value)), ignoresText: true },
    true: fixed("boolean", 0, () => true),
    false: fixed("boolean", 0, () => false),
    lang: fixed("boolean", 1, lang),

    number: onContext("number", asNumber),
    sum: {
      ...fixed("number", 1, ([items]) => (items as Item[]).reduce((sum, item) => sum + asNumber(textOf(item)), 0)),
      takesItems: true,
    },
    floor: onNumber(Math.floor),
    ceiling: onNumber(Math.ceil),
    round: onNumber(Math.round),
  }),
);
