import { isPromise } from "../api/parse.js";
import type { RowReader, RowReaders } from "../api/row-readers.js";
import { type Item, ownerOf, Part, TEXT, textOf } from "../selector/items.js";
import { reachesOf } from "../selector/reach.js";
import type { Selector } from "../selector/selector.js";
import { asString } from "../selector/values.js";
import { Node } from "../tree/node.js";
import { hasProtectedSpace, verbatimTextOf } from "../tree/values.js";
import { badOption, fieldName, messageOf, quoted, XmlError } from "../util/errors.js";
import { hasOuterSpace, isBlank } from "../util/grammar.js";
import { type Hinted, hint, hinted, type Reason, replaceHints } from "../util/hints.js";
import { builtInOf, hasNoEmptyValue } from "./converters.js";
import { type Exhaustive, exactnessCheck, refuseProtectedSpace } from "./exact.js";
import { type Field, hasFields } from "./fields.js";
import { isWholeRecord, kindFinder, RECORD_KEY } from "./kinds.js";
import { hasDataAttributes, isNil, nodeOf } from "./nil.js";
import { rejectPromise } from "./standard-schema.js";

export type FieldReader = (record: Node) => unknown;

function fieldError(key: string, problem: Reason, node: Node, cause?: unknown): XmlError {
  return new XmlError("ERR_XML_MAPPING", hinted`The field ${fieldName(key)} ${problem}`, {
    ...node._errorDetails,
    cause,
  });
}

const isNotNil = (item: Item): boolean => !isNil(item);

/** The selector's matches, without nil elements. Null if the selector computes a value, as `count(a)` does. */
function itemsOf(selector: Selector, record: Node): Item[] | null {
  const value = selector.run(record, undefined, false);
  return typeof value === "object" ? value.filter(isNotNil) : null;
}

/** Text that is not blank cannot come from a nil element. */
const hasWords = (text: string | null): boolean => text !== null && !isBlank(text);

/** The axis of the selector's last step. */
function endOf({ syntax }: Selector): string | null {
  const last = syntax.type === "path" ? syntax.steps.at(-1) : null;
  return last?.type === "axis" ? last.axis : null;
}

/** The elements that a downward path matches, or whose text it matches, without nil elements. */
const ownersOf = (selector: Selector, record: Node, isPresent = isNotNil): Node[] | undefined =>
  (selector.followed(record, "owners") as Node[] | null)?.filter(isPresent);

/** The text of each match, which for an element is its `textContent`. */
function textsReader(selector: Selector, isPresent: (item: Item) => boolean): (record: Node) => string[] {
  const end = endOf(selector);
  return (record) => {
    const texts = selector.followed(record, end === "text" ? "matches" : "texts") as (string | null)[] | null;
    if (texts && (end === "attribute" || texts.every(hasWords))) return texts as string[];
    const owners = texts && ownersOf(selector, record, isPresent);
    if (owners) return owners.map((owner) => (end === "text" ? (owner.value ?? "") : owner.textContent));
    const value = selector.run(record, undefined, false);
    return typeof value === "object" ? value.filter(isPresent).map(textOf) : [asString(value)];
  };
}

/** Like `textOf`, but with all of an element's whitespace. */
export function verbatimOf(item: Item): string {
  const isElement = !(item instanceof Part);
  return isElement || item.index === TEXT ? verbatimTextOf(nodeOf(ownerOf(item))._real, isElement) : textOf(item);
}

function verbatimReader(selector: Selector, isPresent: (item: Item) => boolean): (record: Node) => string[] {
  const end = endOf(selector);
  if (end === "attribute") return textsReader(selector, isPresent);
  return (record) => {
    const owners = ownersOf(selector, record, isPresent);
    if (owners) return owners.map((owner) => verbatimTextOf(owner._real, end !== "text"));
    const value = selector.run(record, undefined, false);
    return typeof value === "object" ? value.filter(isPresent).map(verbatimOf) : [asString(value)];
  };
}

/** Whether the match at this index is an element with children. */
function hasChildrenAt(selector: Selector, record: Node, index: number): boolean {
  if (endOf(selector) === "text" || endOf(selector) === "attribute") return false;
  const item = (ownersOf(selector, record) ?? itemsOf(selector, record))?.[index];
  return item !== undefined && !(item instanceof Part) && !nodeOf(item).isLeaf;
}

/** Whether the match is an element's text with whitespace that a type must not drop. */
export const isProtectedText = (item: Item | undefined): boolean =>
  item !== undefined &&
  (!(item instanceof Part) || item.index === TEXT) &&
  hasProtectedSpace(nodeOf(ownerOf(item))._real);

function textConverter(
  key: string,
  { count, selector }: Field,
  convert: (text: string) => unknown,
  exhaustive: Exhaustive,
): (text: string, index: number, record: Node) => unknown {
  const builtIn = exhaustive ? builtInOf(convert) : null;
  const checkExactness = builtIn && exactnessCheck(builtIn, exhaustive);
  const keepsSpace = exhaustive === true && builtIn !== null;
  const isEmptyNull = count === "optional" && hasNoEmptyValue(convert);
  return (text, index, record) => {
    const isProtected = keepsSpace && hasOuterSpace(text) && isProtectedText(itemsOf(selector, record)?.[index]);
    // The value may be in a child's attribute, and null would hide that.
    if (isEmptyNull && !isProtected && isBlank(text) && !hasChildrenAt(selector, record, index)) return null;
    let value: unknown;
    try {
      if (isProtected) refuseProtectedSpace();
      value = convert(text);
      checkExactness?.(text);
    } catch (cause) {
      const item = itemsOf(selector, record)?.[index];
      throw fieldError(
        key,
        `cannot be ${quoted(text)}: ${messageOf(cause)}`,
        item ? (ownerOf(item)._real as Node) : record,
        cause,
      );
    }
    return isPromise(value) ? rejectPromise(value) : value;
  };
}

function markupOf(key: string, match: unknown, isWhole: boolean): string {
  if (match instanceof Node) return isWhole ? match.toXml() : match.innerXml();
  throw badOption(hinted`The field ${fieldName(key)} has markup as its converter, so its selector must give elements`);
}

/** A nested mapping's error, with each field named by its whole path. */
const withOuterField = (key: string, error: XmlError): Hinted =>
  replaceHints(error, ({ kind, name, role, text }) => {
    if (kind !== "field") return hint(kind, name, role, text);
    return role === "name" ? fieldName(`${key}.${name}`) : hint(kind, `${key}.${name}`, role, text);
  });

function nestedRow(key: string, reader: RowReader, match: unknown, exhaustive: Exhaustive): unknown {
  if (!(match instanceof Node))
    throw badOption(
      hinted`The field ${fieldName(key)} has a mapping as its converter, so its selector must give elements`,
    );
  try {
    return exhaustive && hasFields(reader) ? reader.readExactly(match, exhaustive) : reader.read(match);
  } catch (error) {
    if (!(error instanceof XmlError) || error.code !== "ERR_XML_MAPPING") throw error;
    throw new XmlError(error.code, withOuterField(key, error), error);
  }
}

function keyedConverter(key: string, readers: RowReaders, exhaustive: Exhaustive): (match: unknown) => unknown {
  const kindOf = kindFinder(key, readers);
  return (match) => {
    if (!(match instanceof Node)) return nestedRow(key, Object.values(readers)[0], match, exhaustive);
    const kind = kindOf(match);
    if (kind === undefined) throw fieldError(key, `has no mapping for the element ${quoted(match.name)}`, match);
    return { kind, value: nestedRow(key === RECORD_KEY ? kind : key, readers[kind], match, exhaustive) };
  };
}

function adviceOnNoMatch(key: string, selector: Selector, record: Node): string {
  const value = selector.run(record, undefined, false);
  if (typeof value === "object" && value.length > 0) return "it is nil, which optional() reads as null";
  return reachesOf([{ key, selector, inner: null }]).some(({ down }) => down.length > 0)
    ? "it looks outside the record, and sees only elements that end before the record does"
    : "if it may be absent, use optional()";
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
    const advice =
      matches.length === 0
        ? adviceOnNoMatch(key, selector, record)
        : hinted`for a list, ${hint("field", key, "advice", "use many()")}`;
    throw fieldError(
      key,
      hinted`has ${String(matches.length || "no")} matches of ${quoted(selector.text)}; ${advice}`,
      record,
    );
  };
}

/**
 * Whether a match counts. A nil element does not, unless an exhaustive mapping would lose data. Null if it would have to
 * count, and the field has no room for it.
 */
export function isPresentIn({ count, conversion }: Field, item: Item, exhaustive: Exhaustive): boolean | null {
  if (!isNil(item)) return true;
  if (!exhaustive) return false;
  if (conversion.of === "markup" && conversion.isWhole) return true;
  if (conversion.of === "element" || conversion.of === "kinds")
    return count === "many" || hasDataAttributes(nodeOf(ownerOf(item)));
  return count === "many" ? null : false;
}

function presenceTest(key: string, field: Field, exhaustive: Exhaustive): (item: Item) => boolean {
  return (item) => {
    const isPresent = isPresentIn(field, item, exhaustive);
    if (isPresent !== null) return isPresent;
    throw fieldError(key, "has no place for a nil element; a list of nested mappings has", nodeOf(ownerOf(item)));
  };
}

/** Builds the function that reads a field. `exhaustive` comes from the field's mapping, or from an enclosing one. */
export function fieldReader(key: string, field: Field, exhaustive: Exhaustive): FieldReader {
  const { selector, conversion } = field;
  // A nil record is a record too.
  if (conversion.of === "kinds" && isWholeRecord(key, field))
    return keyedConverter(key, conversion.readers, exhaustive);
  const isPresent = presenceTest(key, field, exhaustive);
  if (conversion.of === "text")
    return counting(
      key,
      field,
      (conversion.isVerbatim ? verbatimReader : textsReader)(selector, isPresent),
      conversion.convert && textConverter(key, field, conversion.convert, exhaustive),
    );
  const takesProxies = conversion.of === "markup" || (conversion.of === "element" && conversion.reader.staysInside);
  const find = (record: Node) => {
    const matches =
      (takesProxies && selector.followed(record, "values")) || selector.matches(record._real, undefined, false);
    return matches.filter((match) => !(match instanceof Node) || isPresent(match));
  };
  if (conversion.of === "markup")
    return counting(key, field, find, (match) => markupOf(key, match, conversion.isWhole));
  if (conversion.of === "kinds") return counting(key, field, find, keyedConverter(key, conversion.readers, exhaustive));
  return counting(key, field, find, (match) => nestedRow(key, conversion.reader, match, exhaustive));
}
