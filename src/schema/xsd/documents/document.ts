// Reads one file of an XSD, checking each element against its form.

import type { Node } from "../../../tree/node.js";
import { quoted, type XmlError, type XmlErrorDetails } from "../../../util/errors.js";
import { declaredPrefix, isBlank, localNameOf, prefixOf } from "../../../util/grammar.js";
import { badSchema, positionIn, type SchemaFile } from "../../files.js";
import { type Name, type Namespaces, nameOf, namespaceWords, oneOf, shown, XSD } from "../../names.js";
import { namespacesAt, OUTERMOST } from "../../scopes.js";
import { expectedOf, normalized } from "./attribute-types.js";
import { type Form, formOf, isFreeText, type Slot } from "./forms.js";
import { hidesElement, isNewerAttribute, isNewerElement, isNewerType, needsNewer, VERSIONING } from "./newer.js";
import { checkRepresentation } from "./representation.js";
import type { SchemaDocument, Syntax } from "./syntax.js";

function resolved(qName: string, namespaces: Namespaces): Name | null {
  const uri = namespaces.uriOf(prefixOf(qName) ?? "");
  return uri === null ? null : nameOf(uri, localNameOf(qName));
}

const tagsOf = (slots: readonly Slot[]): string =>
  oneOf(slots.flatMap(({ forms }) => [...forms.keys()].map((kind) => `<${kind}>`)));

/** The target namespace that a file states, or "". It throws if the file is no XSD. */
export function statedNamespace(file: SchemaFile, tree: Node): string {
  if (tree.localName === "schema" && tree.namespace === XSD)
    return normalized("anyURI", tree.attr("targetNamespace") ?? "");
  const found = shown(nameOf(tree.namespace ?? "", tree.localName), XSD);
  throw badSchema(`The root of an XSD is "schema" in ${namespaceWords(XSD)}, not ${found}`, positionIn(file, tree));
}

class Element implements Syntax {
  readonly kind: string;
  readonly attributes = new Map<string, string>();
  readonly children: Syntax[] = [];
  readonly parent: Syntax | null;
  readonly document: Document;
  readonly namespaces: Namespaces;
  readonly position: XmlErrorDetails;

  constructor(node: Node, parent: Syntax | null, document: Document) {
    this.kind = node.localName;
    this.parent = parent;
    this.document = document;
    this.namespaces = namespacesAt(node, parent?.namespaces ?? OUTERMOST);
    this.position = positionIn(document.file, node);
  }

  reference(qName: string): Name {
    const { targetNamespace, root, imported } = this.document;
    const name = resolved(qName, this.namespaces);
    if (!name) throw this.errorAt(`The prefix of ${quoted(qName)} is not declared`);
    if (name.uri === "" && !root.attributes.has("targetNamespace")) return nameOf(targetNamespace, name.local);
    if (name.uri === targetNamespace) return name;
    if (isNewerType(name)) throw this.errorAt(needsNewer(`The type ${quoted(qName)}`));
    if (name.uri === XSD || imported.has(name.uri)) return name;
    throw this.errorAt(`${quoted(qName)} is in ${namespaceWords(name.uri)}, for which this file has no <import>`);
  }

  errorAt(reason: string): XmlError {
    return badSchema(reason, this.position);
  }
}

export class Document implements SchemaDocument {
  readonly file: SchemaFile;
  readonly targetNamespace: string;
  readonly root: Element;
  readonly imported = new Set<string>();
  private readonly ids = new Set<string>();

  constructor(file: SchemaFile, tree: Node, targetNamespace: string) {
    this.file = file;
    this.targetNamespace = targetNamespace;
    this.root = new Element(tree, null, this);
    this.read(this.root, tree, formOf("schema", false));
    for (const { kind, attributes } of this.root.children)
      if (kind === "import") this.imported.add(attributes.get("namespace") ?? "");
  }

  /** `treeOf` limits the depth. */
  private read(element: Element, node: Node, form: Form): void {
    this.readAttributes(element, node, form);
    if (isFreeText(element.kind)) return;
    this.readChildren(element, node, form);
    const text = node.value ?? "";
    if (!isBlank(text)) throw element.errorAt(`<${element.kind}> cannot hold text, but has ${quoted(text.trim())}`);
    checkRepresentation(element);
  }

  private readAttributes(element: Element, node: Node, form: Form): void {
    const list = node._attributeList;
    for (let index = 0; index < list.length; index += 2) {
      const name = list[index];
      if (declaredPrefix(name) !== null) continue;
      if (name.includes(":")) checkForeignAttribute(element, name, list[index + 1]);
      else element.attributes.set(name, checkedValue(element, name, typeIn(form, element, name), list[index + 1]));
    }
    const missing = form.required.find((name) => !element.attributes.has(name));
    if (missing) throw element.errorAt(`The attribute "${missing}" is missing from ${form.words}`);
    const id = element.attributes.get("id");
    if (id === undefined) return;
    if (this.ids.has(id)) throw element.errorAt(`The id ${quoted(id)} is used twice in this file`);
    this.ids.add(id);
  }

  private readChildren(parent: Element, parentNode: Node, { slots, words }: Form): void {
    let at = 0;
    let isFilled = false;
    for (let node = parentNode.firstChild; node; node = node.nextSibling) {
      const child = new Element(node, parent, this);
      const uri = child.namespaces.uriOf(node.prefix ?? "") ?? "";
      const open = openSlots(slots, at, isFilled);
      const slot = uri === XSD && open.find(({ forms }) => forms.has(child.kind));
      if (!slot) {
        if (uri === XSD && isNewerElement(child.kind)) throw child.errorAt(needsNewer(`<${child.kind}>`));
        const found = shown(nameOf(uri, child.kind), XSD);
        throw child.errorAt(`${found} is not allowed here in ${words}; expected ${tagsOf(open) || "nothing more"}`);
      }
      at = slots.indexOf(slot);
      isFilled = true;
      this.read(child, node, formOf(slot.forms.get(child.kind) as string, node.attr("ref") !== null));
      if (child.kind !== "annotation") parent.children.push(child);
    }
    const missing = slots.slice(isFilled ? at + 1 : at).find(({ isRequired }) => isRequired);
    if (missing) throw parent.errorAt(`${tagsOf([missing])} is missing from ${words}`);
  }
}

/** The slots that the next child may fill: up to the first that is required. */
function openSlots(slots: readonly Slot[], at: number, isFilled: boolean): readonly Slot[] {
  const required = slots.findIndex(({ isRequired }, index) => isRequired && index >= (isFilled ? at + 1 : at));
  return slots.slice(isFilled && !slots[at].repeats ? at + 1 : at, required < 0 ? slots.length : required + 1);
}

function typeIn(form: Form, element: Element, name: string): string {
  const type = form.attributes.get(name);
  if (type) return type;
  if (isNewerAttribute(element.kind, name))
    throw element.errorAt(needsNewer(`The attribute "${name}" of <${element.kind}>`));
  const allowed = oneOf([...form.attributes.keys()].map(quoted));
  throw element.errorAt(`The attribute ${quoted(name)} is not allowed on ${form.words}; expected ${allowed}`);
}

function checkedValue(element: Element, name: string, type: string, text: string): string {
  const value = normalized(type, text);
  const expected = expectedOf(type, value, element.namespaces);
  if (expected === null) return value;
  throw element.errorAt(`The attribute "${name}" of <${element.kind}> is ${quoted(value)}; expected ${expected}`);
}

function checkForeignAttribute(element: Element, name: string, text: string): void {
  const { uri, local } = resolved(name, element.namespaces) as Name;
  if (uri === XSD) throw element.errorAt(`The attribute ${quoted(name)} is not allowed; XSD's own have no prefix`);
  const hasLanguage = element.kind === "schema" || element.kind === "documentation";
  if (hasLanguage && name === "xml:lang") checkedValue(element, name, "language", text);
  const resolve = (qName: string) => resolved(qName, element.namespaces);
  if (uri === VERSIONING && hidesElement(local, normalized("token", text), resolve))
    throw element.errorAt(needsNewer(`${name}=${quoted(text)}`));
}
