import { badOption, messageOf, quoted, XmlError } from "../errors.js";
import type { RowReader } from "../read/kinds.js";
import { isPromise } from "../read/parse.js";
import type { PlainPath } from "../selector/element.js";
import { type Item, ownerOf, textOf } from "../selector/items.js";
import { compilePattern, lastStepOf } from "../selector/pattern.js";
import type { Selector } from "../selector/selector.js";
import { asString } from "../selector/values.js";
import { Node } from "../tree/node.js";
import type { Field } from "./fields.js";
import { refusePromise } from "./standard-schema.js";

export type FieldReader = (record: Node) => unknown;

function refusal(key: string, problem: string, node: Node, cause?: unknown): XmlError {
  return new XmlError("ERR_XML_MAPPING", `The field ${quoted(key)} ${problem}`, {
    ...node.position,
    path: node.path,
    cause,
  });
}

function itemsOf(selector: Selector, record: Node): Item[] | null {
  const value = selector.run(record, undefined, false);
  return typeof value === "object" ? value : null;
}

/** The text of each match, which for an element is its `textContent`. */
function textsReader(selector: Selector): (record: Node) => string[] {
  const { plain } = selector;
  const path: PlainPath | null = plain?.gives === "elements" ? { ...plain, gives: "leaf text" } : plain;
  return (record) => {
    if (path && selector.isPlainOn(record)) {
      const texts = record.follow(path, false) as (string | null)[];
      if (!texts.includes(null)) return texts as string[];
    }
    const value = selector.run(record, undefined, false);
    return typeof value === "object" ? value.map(textOf) : [asString(value)];
  };
}

function textConverter(
  key: string,
  selector: Selector,
  convert: (text: string) => unknown,
): (text: string, index: number, record: Node) => unknown {
  return (text, index, record) => {
    let value: unknown;
    try {
      value = convert(text);
    } catch (cause) {
      const item = itemsOf(selector, record)?.[index];
      throw refusal(
        key,
        `cannot be ${quoted(text)}: ${messageOf(cause)}`,
        item ? (ownerOf(item) as Node) : record,
        cause,
      );
    }
    return isPromise(value) ? refusePromise(value) : value;
  };
}

function nestedRow(key: string, reader: RowReader, match: unknown): unknown {
  if (!(match instanceof Node))
    throw badOption(`The field ${quoted(key)} has a mapping as its converter, so its selector must give elements`);
  try {
    return reader.read(match);
  } catch (error) {
    if (!(error instanceof XmlError) || error.code !== "ERR_XML_MAPPING") throw error;
    throw new XmlError(
      error.code,
      error.reason.replace('The field "', () => `The field ${quoted(key).slice(0, -1)}.`),
      error,
    );
  }
}

/** Tells the mappings apart by the last step of their patterns. */
function keyedConverter(key: string, readers: Readonly<Record<string, RowReader>>): (match: unknown) => unknown {
  const byNamespaces = new WeakMap<object, ReturnType<typeof compile>>();
  const compile = (node: Node) =>
    Object.entries(readers).flatMap(([kind, { pattern }]) =>
      compilePattern(pattern, node.selectorNamespaces, kind, 0).map(lastStepOf),
    );
  return (match) => {
    if (!(match instanceof Node)) return nestedRow(key, Object.values(readers)[0], match);
    const cacheKey = match.selectorNamespaces ?? readers;
    const steps = byNamespaces.get(cacheKey) ?? compile(match);
    byNamespaces.set(cacheKey, steps);
    const kind = steps.find((step) => step.matches(match, null))?.owner;
    if (kind === undefined) throw refusal(key, `has no mapping for the element ${quoted(match.name)}`, match);
    return { kind, value: nestedRow(key, readers[kind], match) };
  };
}

function counting<Match>(
  key: string,
  field: Field,
  find: (record: Node) => Match[],
  convert: ((match: Match, index: number, record: Node) => unknown) | null,
): FieldReader {
  const { count, selector } = field;
  if (count === "many")
    return convert ? (record) => find(record).map((match, index) => convert(match, index, record)) : find;
  return (record) => {
    const matches = find(record);
    if (matches.length === 1) return convert ? convert(matches[0], 0, record) : matches[0];
    if (matches.length === 0 && count === "optional") return null;
    const advice = matches.length === 0 ? "if it may be absent, use optional()" : "for a list, use many()";
    throw refusal(key, `has ${matches.length || "no"} matches of ${quoted(selector.text)}; ${advice}`, record);
  };
}

export function fieldReader(key: string, field: Field): FieldReader {
  const { selector, conversion } = field;
  if (conversion.of === "text")
    return counting(
      key,
      field,
      textsReader(selector),
      conversion.convert && textConverter(key, selector, conversion.convert),
    );
  const convert =
    conversion.of === "element"
      ? (match: unknown) => nestedRow(key, conversion.reader, match)
      : keyedConverter(key, conversion.readers);
  return counting(key, field, (record) => record.select(selector), convert);
}
