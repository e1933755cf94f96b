// Reads a file in the XML syntax, checking each element against its form.

import type { Node } from "../../tree/node.js";
import { quoted, type XmlErrorDetails } from "../../util/errors.js";
import { declaredPrefix, isBlank, prefixOf } from "../../util/grammar.js";
import { collapsed } from "../datatypes/white-space.js";
import { badSchema, positionIn, type SchemaFile, treeOf } from "../files.js";
import { type Namespaces, nameOf, namespaceWords, oneOf, RELAX_NG, shown } from "../names.js";
import { namespacesAt, OUTERMOST } from "../scopes.js";
import { type AttributeType, COMMON_ATTRIBUTES, type Form, PATTERN, type Slot } from "./forms.js";
import { rebased, SPELLINGS } from "./spellings.js";
import type { Syntax } from "./syntax.js";

/** What an element passes on to its children. */
interface Scope {
  readonly file: SchemaFile;
  readonly namespaces: Namespaces;
  readonly base: string;
}

const entryOf = <Value>(table: Readonly<Record<string, Value>> | undefined, key: string): Value | undefined =>
  table && Object.hasOwn(table, key) ? table[key] : undefined;

export function parseXmlSyntax(file: SchemaFile): Syntax {
  const root = treeOf(file);
  const form = root.namespace === RELAX_NG && entryOf(PATTERN.forms, root.localName);
  if (form) return read(root, form, { file, namespaces: OUTERMOST, base: "" });
  const found = shown(nameOf(root.namespace ?? "", root.localName), RELAX_NG);
  throw badSchema(
    `The root of a RELAX NG schema is a pattern, such as "grammar" or "element" in ${namespaceWords(RELAX_NG)}, not ${found}`,
    positionIn(file, root),
  );
}

/** `treeOf` limits the depth. */
function read(node: Node, form: Form, outer: Scope): Syntax {
  const { file } = outer;
  const position = positionIn(file, node);
  const namespaces = namespacesAt(node, outer.namespaces);
  const ownBase = node.attr("xml:base");
  const scope = { file, namespaces, base: ownBase ? rebased(ownBase, outer.base) : outer.base };
  const attributes = attributesOf(node, form, namespaces, position);
  if (attributes.href !== undefined) attributes.href = rebased(attributes.href, scope.base);
  const kind = node.localName;
  if (form.text)
    return { kind, attributes, children: [], text: textOf(node, form.text, position), namespaces, position };
  const { slots = [], unnamedSlots } = form;
  const all = unnamedSlots && attributes.name === undefined ? [...unnamedSlots, ...slots] : slots;
  return { kind, attributes, children: childrenOf(node, all, scope), text: "", namespaces, position };
}

function spelt(written: string, type: AttributeType, what: string, position: XmlErrorDetails): string {
  const { holds, expected, isTrimmed } = SPELLINGS[type];
  const text = isTrimmed ? collapsed(written) : written;
  if (!holds(text)) throw badSchema(`The ${what} has the value ${quoted(written)}; expected ${expected}`, position);
  return text;
}

function attributesOf(node: Node, form: Form, namespaces: Namespaces, position: XmlErrorDetails) {
  const attributes: Record<string, string | undefined> = {};
  const list = node._attributeList;
  for (let index = 0; index < list.length; index += 2) {
    const name = list[index];
    const prefix = prefixOf(name);
    if (declaredPrefix(name) !== null || (prefix !== null && namespaces.uriOf(prefix) !== RELAX_NG)) continue;
    const type = entryOf(form.required, name) ?? entryOf(form.optional, name) ?? entryOf(COMMON_ATTRIBUTES, name);
    if (!type) throw badSchema(`The attribute ${quoted(name)} is not allowed on <${node.localName}>`, position);
    attributes[name] = spelt(list[index + 1], type, `attribute ${name}`, position);
  }
  for (const name in form.required)
    if (attributes[name] === undefined)
      throw badSchema(`<${node.localName}> lacks the attribute ${quoted(name)}`, position);
  return attributes;
}

function textOf(node: Node, type: AttributeType, position: XmlErrorDetails): string {
  const child = node.firstChild;
  if (child) throw badSchema(`<${node.localName}> can hold only text, not the element ${quoted(child.name)}`, position);
  return spelt(node.textContent, type, `element <${node.localName}>`, position);
}

function childrenOf(node: Node, slots: readonly Slot[], scope: Scope): Syntax[] {
  const errorAt = (reason: string, at: Node) => badSchema(reason, positionIn(scope.file, at));
  const children: Syntax[] = [];
  let open = slots;
  for (const child of node.content) {
    if (typeof child === "string") {
      if (!isBlank(child))
        throw errorAt(`The text ${quoted(child.trim())} is not allowed in <${node.localName}>`, node);
    } else if (child.namespace === RELAX_NG) {
      const next = nextSlots(open);
      const index = next.findIndex(({ category }) => entryOf(category().forms, child.localName));
      if (index < 0) {
        const expected = next.length > 0 ? `; expected ${oneOf(next.map(({ category }) => category().words))}` : "";
        throw errorAt(`The element ${quoted(child.name)} is not allowed here in <${node.localName}>${expected}`, child);
      }
      const slot = open[index];
      children.push(read(child, slot.category().forms[child.localName], scope));
      open = open.slice(index + 1);
      if (slot.repeats) open = [{ ...slot, isRequired: false }, ...open];
    }
  }
  const missing = open.find(({ isRequired }) => isRequired);
  if (missing) throw errorAt(`<${node.localName}> lacks ${missing.category().words}`, node);
  return children;
}

/** The slots that the next child may fill: up to the first that is required. */
function nextSlots(open: readonly Slot[]): readonly Slot[] {
  const required = open.findIndex(({ isRequired }) => isRequired);
  return required < 0 ? open : open.slice(0, required + 1);
}
