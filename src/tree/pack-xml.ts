// A pack's content as XML text.

import { XmlError } from "../base/errors.js";
import type { Legend } from "../tape/legend.js";
import {
  after,
  attributesOf,
  firstInside,
  isEmpty,
  nextElement,
  type Pack,
  shiftOf,
  textBefore,
  textEnd,
  textStart,
} from "../tape/pack.js";
import { TAG_SIZE } from "../tape/pack-layout.js";
import type { Branch } from "./branch.js";
import { attributesXml, contentXml, nameXml, textXml, valueXml } from "./markup.js";
import { gapText } from "./pack-text.js";

function startTagXml(pack: Pack, element: number, legend: Legend, name: string): string {
  // The scanner has checked the names as they are written.
  if (legend.filter) return `<${nameXml(name)}${attributesXml(attributesOf(pack, element, legend))}`;
  const shift = shiftOf(pack);
  const end = firstInside(pack, element);
  let xml = `<${name}`;
  for (let at = element + TAG_SIZE; at < end; at += 2) {
    const value = pack.slice(pack.charCodeAt(at - 1) + shift, pack.charCodeAt(at + 1) + shift);
    xml += ` ${legend.names[pack.charCodeAt(at)]}=${valueXml(value)}`;
  }
  return xml;
}

function innerXmlIn(pack: Pack, element: number, legend: Legend): string {
  const shift = shiftOf(pack);
  const end = after(pack, element);
  let from = textStart(pack, element);
  let xml = "";
  for (let token = firstInside(pack, element); ; ) {
    const child = nextElement(pack, token, end);
    const to = child < end ? textBefore(pack, child) : textEnd(pack, element);
    if (token < child) xml += contentXml(gapText(pack, legend, from, to, token, child), null);
    else if (from < to) xml += textXml(pack.slice(from + shift, to + shift));
    if (child === end) return xml;
    const name = legend.elementNames[pack.charCodeAt(child)];
    xml += startTagXml(pack, child, legend, name);
    xml += isEmpty(pack, child) ? "/>" : `>${innerXmlIn(pack, child, legend)}</${name}>`;
    from = textEnd(pack, child);
    token = after(pack, child);
  }
}

/** Null unless the element is packed. Null too for what XML cannot hold, whose place the nodes will tell. */
export function packedXml({ pack, at, legend }: Branch): string | null {
  try {
    return pack && innerXmlIn(pack, at, legend);
  } catch (error) {
    if (error instanceof XmlError) return null;
    throw error;
  }
}
