// Tells a document's main list from one beside its main content, such as its warnings, its extensions or its index.
//
//   feed(header(contact+), item*)                    the items are the main list
//   reply(order(line+), warnings?(warning*))         the warnings are a side list
//
// The two have much the same structure, so names and sizes decide.

import type { ElementDeclaration } from "../components.js";
import { ANY } from "./children.js";
import type { Shapes } from "./shape.js";

/** A child of the element whose lists are judged. */
export interface Sibling {
  readonly element: ElementDeclaration;
  readonly repeats: boolean;
  /** For a list, or a wrapper of lists: whether a valid document has at least one item. */
  readonly isRequired: boolean;
  /** The element may be absent, whatever it holds. */
  readonly isOptional: boolean;
  /** It repeats, or is a wrapper of lists. */
  readonly isList: boolean;
}

const HEADER = /head|hdr|meta|preamble|prolog|trailer|footer|summary|siteinfo|^info$|sender|signature/i;
const ASIDE = /(extension|warning|error|annotation|remark|comment|note|attachment|signature|index)(e?s|[-_]?list)?$/i;

const isNamed = (names: RegExp, { element }: Sibling): boolean => names.test(element.name.local);

/** How many elements and attributes are declared in it. */
const sizeOf = ({ element }: Sibling, shapes: Shapes): number =>
  shapes.within([element]).reduce((size, inner) => size + 1 + shapes.of([inner]).attributes.length, 0);

const holdsList = ({ element }: Sibling, shapes: Shapes): boolean =>
  shapes
    .within([element])
    .some((inner) => [...shapes.of([inner]).children].some(([key, { repeats }]) => repeats && key !== ANY));

/** Whether all the lists among these siblings lie beside the main content. */
export function areSideLists(siblings: readonly Sibling[], shapes: Shapes): boolean {
  const lists = siblings.filter(({ isList }) => isList);
  if (lists.length === 0) return false;
  const others = siblings.filter((sibling) => !sibling.isList && !isNamed(HEADER, sibling));
  const structured = others.filter(({ element }) => {
    const { elements, isMixed } = shapes.of([element]);
    // Two of one type, such as a seller and a buyer, are parts of a header.
    const hasTwin = others.some((other) => other.element !== element && other.element.type === element.type);
    return elements.length > 0 && !isMixed && !hasTwin;
  });
  const mayBeEmpty = lists.every(({ isRequired }) => !isRequired);
  const areInOptionalWrappers = lists.every(({ repeats, isOptional }) => !repeats && isOptional);
  const areNamedAside = lists.every((list) => isNamed(ASIDE, list));
  if (areNamedAside && areInOptionalWrappers && (others.length > 1 || structured.length > 0)) return true;

  const largest = Math.max(...lists.map((list) => sizeOf(list, shapes)));
  const lastList = siblings.findLastIndex(({ isList }) => isList);
  return structured.some((content) => {
    const isAsLarge = sizeOf(content, shapes) >= largest;
    if (!holdsList(content, shapes)) return isAsLarge && (areInOptionalWrappers || (mayBeEmpty && areNamedAside));
    if (areNamedAside) return mayBeEmpty || isAsLarge;
    // A header comes first, so large content after the lists is no header.
    return isAsLarge && (mayBeEmpty || siblings.indexOf(content) > lastList);
  });
}
