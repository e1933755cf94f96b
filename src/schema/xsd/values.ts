// Checking the values of elements and attributes, and noting those that are keys or IDs.

import { quoted, withPosition } from "../../util/errors.js";
import { builtInType, listOf } from "../datatypes/index.js";
import type { SimpleType } from "../datatypes/simple-type.js";
import { Ids } from "../identity/ids.js";
import { KeyTables } from "../identity/key-tables.js";
import { Allowance } from "../identity/table.js";
import { badValue, missingAttribute, strayAttribute } from "../messages.js";
import { keyOf, type Namespaces, nameOf, shown, XSI } from "../names.js";
import type { Document, Tag } from "../pass/checker.js";
import { type AttributeDeclaration, allows, type Components, type ValueConstraint } from "./components.js";
import type { TypeRule } from "./rules.js";
import { wildcardWords } from "./wording.js";

const builtIn = (local: string) => builtInType(local) as SimpleType;

/** Any element may have these. */
export const INSTANCE_ATTRIBUTES = new Map(
  Object.entries({
    type: builtIn("QName"),
    nil: builtIn("boolean"),
    schemaLocation: listOf(builtIn("anyURI"), null),
    noNamespaceSchemaLocation: builtIn("anyURI"),
  }).map(([local, type]) => [keyOf(XSI, local), { name: nameOf(XSI, local), type, value: null }]),
);

export class Values {
  /** Null with `identityConstraints: false`. */
  readonly keys: KeyTables | null;
  readonly ids: Ids;
  private readonly document: Document;
  private readonly components: Components;

  constructor(document: Document, components: Components) {
    this.document = document;
    this.components = components;
    const allowance = new Allowance(document);
    this.keys = document.host.identityConstraints ? new KeyTables(document, allowance) : null;
    this.ids = new Ids(document, allowance);
  }

  /** Null if the range is a valid value, and else what was expected. */
  check(type: SimpleType, value: ValueConstraint | null, source: string, from: number, to: number): string | null {
    const { document } = this;
    const expected = type.acceptsAll ? null : this.checkType(type, source, from, to);
    if (expected !== null) return expected;
    if (value?.isFixed && !isSame(type, source.slice(from, to), document, value))
      return `the fixed value ${quoted(value.text)}`;
    if (type.hasRoles) this.ids.note(type.atomsOf(source.slice(from, to), document));
    return null;
  }

  /** A pattern may hit its work limit, and throws that error without a position. */
  private checkType(type: SimpleType, source: string, from: number, to: number): string | null {
    try {
      return type.check(source, from, to, this.document);
    } catch (error) {
      throw withPosition(error, this.document.position);
    }
  }

  /** As `check`, for a default, which stands in where the document has no value. */
  checkDefault(type: SimpleType, { text, namespaces }: ValueConstraint): string | null {
    const expected = type.check(text, 0, text.length, namespaces);
    if (expected === null && type.hasRoles) this.ids.note(type.atomsOf(text, namespaces));
    return expected;
  }

  attributes(tag: Tag, rule: TypeRule): void {
    const { document } = this;
    const keys = this.keys?.wantsAttributes ? this.keys : null;
    let required = 0;
    for (let index = 0; index < tag.count; index++) {
      const name = tag.names[index];
      const use = rule.attributes.get(name.key);
      if (use?.isRequired) required++;
      const declaration = use ?? this.undeclared(tag, index, rule);
      const expected =
        declaration && this.check(declaration.type, declaration.value, tag.source, tag.starts[index], tag.ends[index]);
      if (expected !== null) document.report(badValue("attribute", name, tag.valueAt(index), expected));
      keys?.attribute(name, declaration?.type ?? null, expected === null ? tag.valueAt(index) : null, document);
    }
    if (required < rule.required.length) this.reportMissing(tag, rule);
    if (rule.defaults.length > 0) this.addDefaults(tag, rule);
  }

  /** For an attribute that the type does not name. Null if there is nothing to check it against. */
  private undeclared(tag: Tag, index: number, rule: TypeRule): AttributeDeclaration | null {
    const name = tag.names[index];
    const wildcard = rule.attributeWildcard;
    const ofInstance = INSTANCE_ATTRIBUTES.get(name.key);
    if (ofInstance) return ofInstance;
    if (!wildcard || !allows(wildcard, name.uri)) {
      const named = [...rule.attributes.values()].map((use) => shown(use.name, name.uri));
      const expected = wildcard ? [...named, wildcardWords("attribute", wildcard)] : named;
      this.document.report(strayAttribute(tag.name, name, expected));
      return null;
    }
    const declaration = wildcard.process === "skip" ? null : (this.components.attributes.get(name.key) ?? null);
    if (!declaration && wildcard.process === "strict")
      this.document.report(`The schema does not declare the attribute ${shown(name, "")}`);
    if (declaration?.type.role === "ID" && this.hasOtherId(tag, index, rule))
      this.document.report(`The attribute ${quoted(name.written)} is an ID, and an element may have only one`);
    return declaration;
  }

  private hasOtherId(tag: Tag, index: number, rule: TypeRule): boolean {
    const earlier = tag.names.slice(0, index).map(({ key }) => this.components.attributes.get(key));
    return [...rule.attributes.values(), ...earlier].some((declaration) => declaration?.type.role === "ID");
  }

  private reportMissing(tag: Tag, rule: TypeRule): void {
    for (const { name } of rule.required)
      if (indexIn(tag, name.key) < 0) this.document.report(missingAttribute(tag.name, [shown(name, "")]));
  }

  private addDefaults(tag: Tag, rule: TypeRule): void {
    const keys = this.keys?.wantsAttributes ? this.keys : null;
    for (const { name, type, value } of rule.defaults) {
      if (!value || !(keys || type.hasRoles) || indexIn(tag, name.key) >= 0) continue;
      this.checkDefault(type, value);
      keys?.attribute(name, type, value.text, value.namespaces);
    }
  }
}

export function indexIn(tag: Tag, key: string): number {
  for (let index = 0; index < tag.count; index++) if (tag.names[index].key === key) return index;
  return -1;
}

export function isSame(type: SimpleType, text: string, namespaces: Namespaces, fixed: ValueConstraint): boolean {
  // A type that `xsi:type` names may not take the fixed value at all.
  if (type.check(fixed.text, 0, fixed.text.length, fixed.namespaces) !== null) return false;
  return type.keyOf(text, namespaces) === type.keyOf(fixed.text, fixed.namespaces);
}
