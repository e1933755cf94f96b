// A pack's content as XML text.

import type { NameTable } from "../backends/tape/name-table.js";
import * as packs from "../backends/tape/pack.js";
import { MARK_AT, MARK_END, MARK_SIZE, SECTION, TAG_SIZE } from "../backends/tape/pack-layout.js";
import { XmlError } from "../util/errors.js";
import type { Branch } from "./branch.js";
import { attributesXml, contentXml, nameXml, TEXT_NEEDS_CARE, textXml, valueXml } from "./markup.js";
import { gapText } from "./pack-text.js";

const MAX_TAGS = 1024;
const knownTags = new Map<string, { start: string; end: string }>();

function tagsOf(name: string): { start: string; end: string } {
  let tags = knownTags.get(name);
  if (tags) return tags;
  if (knownTags.size >= MAX_TAGS) knownTags.clear();
  tags = { start: `<${name}>`, end: `</${name}>` };
  knownTags.set(name, tags);
  return tags;
}

const isWholeSection = (pack: packs.Pack, token: number, from: number, to: number): boolean =>
  from < to &&
  pack.charCodeAt(token) === SECTION &&
  pack.charCodeAt(token + MARK_AT) === from &&
  pack.charCodeAt(token + MARK_END) === to;

function startTagXml(pack: packs.Pack, element: number, nameTable: NameTable): string {
  const name = nameTable.elementNames[pack.charCodeAt(element)];
  // The scanner has checked the names as they are written.
  if (nameTable.filter) return `<${nameXml(name)}${attributesXml(packs.attributesOf(pack, element, nameTable))}`;
  const shift = packs.shiftOf(pack);
  const end = packs.firstInside(pack, element);
  let xml = `<${name}`;
  for (let at = element + TAG_SIZE; at < end; at += 2) {
    const value = pack.slice(pack.charCodeAt(at - 1) + shift, pack.charCodeAt(at + 1) + shift);
    xml += ` ${nameTable.names[pack.charCodeAt(at)]}=${valueXml(value)}`;
  }
  return xml;
}

/** `isBare` says that no text in the pack needs escaping. */
function innerXmlIn(pack: packs.Pack, element: number, nameTable: NameTable, isBare: boolean): string {
  const shift = packs.shiftOf(pack);
  const end = packs.after(pack, element);
  let from = packs.textStart(pack, element);
  let xml = "";
  for (let token = packs.firstInside(pack, element); ; ) {
    const child = packs.nextElement(pack, token, end);
    const to = child < end ? packs.textBefore(pack, child) : packs.textEnd(pack, element);
    const text = pack.slice(from + shift, to + shift);
    if (token === child) xml += isBare ? text : textXml(text);
    else if (isBare && child - token === MARK_SIZE && isWholeSection(pack, token, from, to))
      xml += `<![CDATA[${text}]]>`;
    else xml += contentXml(gapText(pack, nameTable, from, to, token, child), null);
    if (child === end) return xml;
    const tags = tagsOf(nameTable.elementNames[pack.charCodeAt(child)]);
    const isBareTag = !nameTable.filter && packs.firstInside(pack, child) === child + TAG_SIZE;
    if (packs.isEmpty(pack, child)) xml += `${startTagXml(pack, child, nameTable)}/>`;
    else
      xml +=
        (isBareTag ? tags.start : `${startTagXml(pack, child, nameTable)}>`) +
        innerXmlIn(pack, child, nameTable, isBare) +
        tags.end;
    from = packs.textEnd(pack, child);
    token = packs.after(pack, child);
  }
}

/** Null unless the element is packed. Also null for text that XML cannot hold: the slow path then reports its path. */
export function packedXml({ pack, _at: at, _nameTable: nameTable }: Branch): string | null {
  if (!pack) return null;
  const text = pack.slice(
    packs.textStart(pack, at) + packs.shiftOf(pack),
    packs.textEnd(pack, at) + packs.shiftOf(pack),
  );
  try {
    return innerXmlIn(pack, at, nameTable, !TEXT_NEEDS_CARE.test(text));
  } catch (error) {
    if (error instanceof XmlError) return null;
    throw error;
  }
}
