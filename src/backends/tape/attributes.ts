import { declaredPrefix, localNameOf } from "../../util/grammar.js";

/** Names and values in turn, in document order. It is never changed in place, so it can be shared. */
export type AttributeList = readonly string[];

export const NO_ATTRIBUTES: AttributeList = [];

/** An element's attribute values, by qualified name. */
export type Attributes = Readonly<Record<string, string>>;

/** A longer list is searched through its object, which is then kept. */
const SHORT_LIST = 64;
const objects = new WeakMap<AttributeList, Attributes>();

/** A frozen object with no prototype, so that `constructor` and `__proto__` are ordinary names. */
export function toAttributes(list: AttributeList): Attributes {
  if (list.length === 0) return NOTHING;
  const known = list.length > SHORT_LIST && objects.get(list);
  if (known) return known;
  const object = Object.setPrototypeOf({}, null);
  for (let index = 0; index < list.length; index += 2) object[list[index]] = list[index + 1];
  if (list.length > SHORT_LIST) objects.set(list, object);
  return Object.freeze(object);
}

const NOTHING: Attributes = Object.freeze(Object.create(null));

export function valueIn(list: AttributeList, name: string): string | null {
  if (list.length > SHORT_LIST) return toAttributes(list)[name] ?? null;
  for (let index = 0; index < list.length; index += 2) if (list[index] === name) return list[index + 1];
  return null;
}

/** Turns an element's attributes as written into what the caller is to see. */
export type AttributeFilter = (element: string, attributes: AttributeList) => AttributeList;

/** Drops namespace declarations and prefixes. `xml:` stays, and so does a prefix that tells two attributes apart. */
export function withoutNamespaces(attributes: AttributeList): AttributeList {
  if (!attributes.some((item, index) => index % 2 === 0 && (item === "xmlns" || item.includes(":")))) return attributes;
  const taken = new Set(attributes.filter((_, index) => index % 2 === 0)).add("xmlns");
  const stripped: string[] = [];
  for (let index = 0; index < attributes.length; index += 2) {
    const name = attributes[index];
    if (declaredPrefix(name) !== null) continue;
    const local = localNameOf(name);
    const shown = name.startsWith("xml:") || taken.has(local) ? name : local;
    taken.add(shown);
    stripped.push(shown, attributes[index + 1]);
  }
  return stripped;
}
