// The validity constraints on a start tag's attributes.

import { collapseSpaces } from "../../backends/prolog/dtd.js";
import { quoted } from "../../util/errors.js";
import { Ids } from "../identity/ids.js";
import { badValue, missingAttribute, strayAttribute } from "../messages.js";
import type { Document, Tag } from "../pass/checker.js";
import { type Attribute, type ElementType, MAX_CONSIDERED } from "./element-type.js";

/** How many of the attributes that a tag lacks are reported. */
const MAX_MISSING = 5;

export const notStandalone = (what: string): string =>
  `The document says that it is standalone, but an external declaration ${what}`;

export class AttributeChecker {
  readonly ids: Ids;
  private readonly document: Document;

  constructor(document: Document) {
    this.document = document;
    this.ids = new Ids(document);
  }

  check(tag: Tag, element: ElementType, isStandalone: boolean): void {
    const { document } = this;
    let required = 0;
    for (let index = 0; index < tag.count; index++) {
      const attribute = element.attributes.get(tag.names[index].key);
      if (attribute?.isRequired) required++;
      if (!attribute) document.report(strayAttribute(tag.name, tag.names[index], namesOf(element)));
      else if (attribute.type || attribute.isFixed) this.checkValue(tag, index, attribute, isStandalone);
    }
    if (required < element.required.length)
      for (const { name } of absent(element.required, tag, MAX_MISSING))
        document.report(missingAttribute(tag.name, [quoted(name)]));
    if (element.referringDefaults.length > 0)
      for (const attribute of absent(element.referringDefaults, tag))
        this.note(attribute, attribute.fallback as string);
    if (isStandalone && element.externalDefaults.length > 0)
      for (const { name } of absent(element.externalDefaults, tag, MAX_MISSING))
        document.report(notStandalone(`gives the attribute ${quoted(name)} its value`));
  }

  private checkValue(tag: Tag, index: number, attribute: Attribute, isStandalone: boolean): void {
    const { type, fallback } = attribute;
    const written = tag.valueAt(index);
    const value = type ? collapseSpaces(written) : written;
    let expected: string | null = null;
    if (attribute.isFixed && value !== fallback) expected = `the fixed value ${quoted(fallback as string)}`;
    else if (type && !type.accepts(value)) expected = type.expected();
    if (expected === null) this.note(attribute, value);
    else this.document.report(badValue("attribute", tag.names[index], written, expected));
    if (isStandalone && attribute.isExternal && value !== written)
      this.document.report(notStandalone(`takes spaces out of the attribute ${quoted(attribute.name)}`));
  }

  private note({ type }: Attribute, value: string): void {
    if (type?.role) for (const name of value.split(" ")) this.ids.noteName(type.role, name);
  }
}

const namesOf = ({ attributes }: ElementType): string[] =>
  attributes.size > MAX_CONSIDERED ? [] : [...attributes.keys()].map(quoted);

function absent(attributes: readonly Attribute[], tag: Tag, most = Infinity): Attribute[] {
  const present = new Set(tag.names.slice(0, tag.count).map(({ key }) => key));
  const found: Attribute[] = [];
  for (const attribute of attributes) if (!present.has(attribute.name) && found.push(attribute) === most) break;
  return found;
}
