import { parseSync } from "../api/parse.js";
import type { RowReader } from "../api/row-readers.js";
import type { Selector } from "../selector/selector.js";
import { isExactName, simplePathOf } from "../selector/simple-path.js";
import type { Expression } from "../selector/syntax.js";
import { Node } from "../tree/node.js";
import { fieldName, quoted, XmlError } from "../util/errors.js";
import { hinted, type Reason } from "../util/hints.js";
import { spell } from "./converters.js";
import type { Field } from "./fields.js";

/** What writing a row needs from a nested mapping. */
export interface RowWriter extends RowReader {
  fill(node: Node, row: unknown): void;
}

export const unwritable = (what: Reason, why: Reason): XmlError =>
  new XmlError("ERR_XML_MAPPING", hinted`${what} cannot be written back: ${why}`);

/** The name that a pattern ends with. */
export function elementNameOf({ syntax, text }: Selector): string {
  const last = syntax.type === "path" ? syntax.steps.at(-1) : null;
  if (last?.type === "axis" && last.test && !last.test.includes("*") && last.predicates.length === 0) return last.test;
  throw unwritable(`The pattern ${quoted(text)}`, "it must end with one plain name");
}

/** For a selector that matches elements of several kinds, the names on the path to their parent. */
function namesToParent(syntax: Expression): (string | null)[] | null {
  if (syntax.type === "union") return namesToParent(syntax.operands[0]);
  if (syntax.type !== "path" || syntax.isAbsolute) return null;
  return syntax.steps
    .slice(0, -1)
    .map((step) => (step.type === "axis" && step.axis === "child" && step.predicates.length === 0 ? step.test : null));
}

/** The names in a path of child steps alone, such as `a/b/@c`. Null stands for `*`. */
function childNamesOf(syntax: Expression): (string | null)[] | null {
  const path = simplePathOf(syntax);
  if (!path || path.endsAtAnyDepth || path.end?.predicates.length) return null;
  if (path.end?.axis === "attribute" && !isExactName(path.end.test)) return null;
  const isPlain = path.steps.every(({ axis, predicates }) => axis === "child" && predicates.length === 0);
  return isPlain ? path.steps.map(({ test }) => (test === "*" ? null : test)) : null;
}

function namesOf(key: string, { selector, conversion }: Field): string[] {
  let names = conversion.of === "kinds" ? namesToParent(selector.syntax) : childNamesOf(selector.syntax);
  if (conversion.of === "element" && names?.at(-1) === null)
    names = names.with(-1, elementNameOf(conversion.reader.pattern));
  if (names?.every((name): name is string => name !== null && !name.includes("*"))) return [...names];
  throw unwritable(
    hinted`The field ${fieldName(key)}`,
    `its selector ${quoted(selector.text)} is not a plain path of child names`,
  );
}

/** Returns a lookup of the nth child of a name, which creates a missing child. Fields on one path share elements. */
function childrenNamed(parent: Node, name: string): (index: number) => Node {
  const existing = parent.children.filter((child) => child.name === name);
  return (index) => existing[index] ?? new Node(name, parent);
}

function appendMarkup(element: Node, xml: string): void {
  const parsed = parseSync(`<markup>${xml}</markup>`, { comments: true, instructions: true })._unpacked();
  if (parsed._text !== null) element._addText(parsed._text, false);
  for (const child of parsed.children) {
    const { _tail: tail } = child;
    child._tail = null;
    element.addChild(child)._tail = tail;
  }
}

export function writeField(record: Node, key: string, field: Field, value: unknown): void {
  const { count, conversion, selector } = field;
  const names = namesOf(key, field);
  const end = simplePathOf(selector.syntax)?.end;
  const cannotWrite = (why: Reason) => unwritable(hinted`The field ${fieldName(key)}`, why);
  if (count === "many" && !Array.isArray(value)) throw cannotWrite("its value must be an array");
  if (count === "one" && value === undefined) throw cannotWrite("it has no value");
  const values: unknown[] =
    count === "many" ? (value as unknown[]) : count === "optional" && (value ?? null) === null ? [] : [value];
  if (values.length === 0) return;

  const repeated = conversion.of === "kinds" ? undefined : names.pop();
  const parent = names.reduce((node, name) => childrenNamed(node, name)(0), record);
  const elementAt = repeated === undefined ? () => parent : childrenNamed(parent, repeated);
  for (const [index, item] of values.entries()) {
    if (conversion.of === "element") (conversion.reader as RowWriter).fill(elementAt(index), item);
    else if (conversion.of === "kinds") {
      const { kind, value: row } = Object(item);
      if (!Object.hasOwn(conversion.readers, kind))
        throw cannotWrite(`it has no mapping of the kind ${quoted(String(kind))}`);
      const writer = conversion.readers[kind] as RowWriter;
      writer.fill(new Node(elementNameOf(writer.pattern), parent), row);
    } else if (conversion.of === "markup") {
      if (typeof item !== "string") throw cannotWrite("its value must be a string of XML");
      try {
        appendMarkup(elementAt(index), item);
      } catch (error) {
        throw error instanceof XmlError ? cannotWrite(hinted`its value is not well-formed. ${error}`) : error;
      }
    } else {
      const text = spell(item, conversion.convert);
      if (text === null) throw cannotWrite("its value has no text");
      if (end?.axis === "attribute") elementAt(index).setAttr(end.test as string, text);
      else elementAt(index).value = text;
    }
  }
}

/** Whether the value read back equals the value given. Members that belong to no field are ignored. */
export function isSameValue(read: unknown, given: unknown): boolean {
  if (typeof read !== "object" || read === null) return read === (given ?? null) || Object.is(read, given);
  if (typeof given !== "object" || given === null) return false;
  if (read instanceof Date) return given instanceof Date && read.getTime() === given.getTime();
  if (Array.isArray(read) && read.length !== (given as unknown[]).length) return false;
  return Object.entries(read).every(([key, value]) => isSameValue(value, (given as Record<string, unknown>)[key]));
}
