// The slow path of the exhaustive check: runs a mapping's selectors on a record, marks what they read, and reports the
// first thing left unmarked. Most records pass the fast path in outline.ts and never get here.

import type { RowReader } from "../api/row-readers.js";
import { Compiler } from "../selector/compile.js";
import { type Item, Part, TEXT } from "../selector/items.js";
import type { Selector } from "../selector/selector.js";
import type { Evaluator } from "../selector/steps.js";
import type { Expression } from "../selector/syntax.js";
import type { Node } from "../tree/node.js";
import { cached } from "../util/cached.js";
import { quotedName, XmlError } from "../util/errors.js";
import { isBlank } from "../util/grammar.js";
import type { Exhaustive } from "./exact.js";
import { type Field, type FieldOwner, hasFields } from "./fields.js";
import { kindFinder } from "./kinds.js";
import { isDataAttribute, isInstanceAttribute, nodeOf } from "./nil.js";

/** What the fields read of one element. */
export class Read {
  text = false;
  content = false;
  allAttributes = false;
  readonly attributes = new Set<string>();
}

/** The paths to the elements that a selector passes through, such as `tags` for `tags/tag`. */
function waysOf(syntax: Expression): Expression[] {
  if (syntax.type === "union") return syntax.operands.flatMap(waysOf);
  if (syntax.type !== "path") return [];
  return syntax.steps
    .slice(0, -1)
    .flatMap((step, index) =>
      step.type === "group" || step.axis === "child" ? [{ ...syntax, steps: syntax.steps.slice(0, index + 1) }] : [],
    );
}

const ways = new WeakMap<Selector, Evaluator[]>();
const kindFinders = new WeakMap<Field, ReturnType<typeof kindFinder>>();

export function passedThrough(selector: Selector, start: Node): Item[] {
  const compile = (way: Expression) =>
    new Compiler(selector.text).expression(way, { isResult: true, most: Number.POSITIVE_INFINITY });
  const environment = { variables: {}, namespaces: selector.namespaces ?? start._selectorNamespaces };
  return cached(ways, selector, () => waysOf(selector.syntax).map(compile)).flatMap(
    (evaluate) => evaluate(start, 1, 1, environment) as Item[],
  );
}

export const mustBeMapped = (attribute: string, element: Node, exhaustive: Exhaustive): boolean =>
  isDataAttribute(attribute, element) && !(exhaustive === "values" && isInstanceAttribute(attribute, element));

function unmappedError(what: string, element: Node, step = ""): XmlError {
  const reason = `The mapping has no place for the ${what} ${quotedName(element.path + step)}`;
  return new XmlError("ERR_XML_MAPPING", reason, element._errorDetails);
}

class MappedContent {
  private readonly reads = new Map<Node, Read>();
  /** The record, and what exhaustive mappings read outside it. */
  private readonly tops = new Set<Node>();
  private readonly exhaustive: Exhaustive;

  constructor(mapping: FieldOwner, record: Node) {
    this.exhaustive = mapping.exhaustive;
    this.tops.add(record);
    this.readOf(record);
    this.addMapping(mapping, record);
  }

  /** Marks the element and its ancestors as mapped, and returns what is read of the element. */
  private readOf(element: Node): Read {
    for (let at: Node | null = element; at && !this.reads.has(at); at = at.parent) this.reads.set(at, new Read());
    return this.reads.get(element) as Read;
  }

  private addMapping({ fields }: FieldOwner, element: Node): void {
    for (const { key, field } of fields) {
      if (field.selector.syntax.gives !== "items") continue;
      for (const item of passedThrough(field.selector, element)) if (!(item instanceof Part)) this.readOf(nodeOf(item));
      for (const item of field.selector.run(element, undefined, false) as Item[]) {
        if (item instanceof Part) this.addPart(item);
        else this.addElement(key, field, nodeOf(item)._real);
      }
    }
  }

  private addPart({ owner, index, name }: Part): void {
    const read = this.readOf(nodeOf(owner)._real);
    if (index === TEXT) read.text = true;
    else if (index >= 0 && index < TEXT) read.attributes.add(name);
  }

  private addElement(key: string, field: Field, element: Node): void {
    const { conversion } = field;
    const read = this.readOf(element);
    if (conversion.of === "text") read.text = true;
    else if (conversion.of === "markup") {
      read.content = true;
      read.allAttributes ||= conversion.isWhole;
    } else if (conversion.of === "element") this.addReader(conversion.reader, element);
    else {
      const kind = cached(kindFinders, field, () => kindFinder(key, conversion.readers))(element);
      if (kind !== undefined) this.addReader(conversion.readers[kind], element);
    }
  }

  private addReader(reader: RowReader, element: Node): void {
    if (!hasFields(reader)) return void Object.assign(this.readOf(element), { content: true, allAttributes: true });
    if (reader.exhaustive && !element.ancestors.some((ancestor) => this.tops.has(ancestor))) this.tops.add(element);
    this.addMapping(reader, element);
  }

  check(): void {
    const waiting = [...this.tops].reverse();
    for (let element = waiting.pop(); element; element = waiting.pop()) {
      const read = this.reads.get(element);
      if (!read) throw unmappedError("element", element);
      for (const name of read.allAttributes ? [] : Object.keys(element.attributes))
        if (!read.attributes.has(name) && mustBeMapped(name, element, this.exhaustive))
          throw unmappedError("attribute", element, `/@${name}`);
      if (read.content) continue;
      if (!read.text && !isBlank(element.value ?? "")) throw unmappedError("text", element, "/text()");
      for (let child = element._unpacked()._last; child; child = child._previous) waiting.push(child);
    }
  }
}

/** Throws for the first element, attribute or text in the record that no field reads. */
export const checkAllMapped = (mapping: FieldOwner, record: Node): void =>
  new MappedContent(mapping, record._real).check();
