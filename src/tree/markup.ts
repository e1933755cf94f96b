// Names, values and text as XML writes them.

import type { AttributeList } from "../backends/tape/attributes.js";
import { commentOrPIXml } from "../backends/tape/comment-or-pi.js";
import { malformed, quoted } from "../util/errors.js";
import { escaped, FORBIDDEN_CHARACTER, isName, referenceTo } from "../util/grammar.js";
import { replaceEach } from "../util/strings.js";
import { commentsAndPIsIn, type MarkedText, plain, type Text } from "./text.js";

/** Most text has none of these, and is written as it is after one look. */
const VALUE_NEEDS_CARE = /[^ !#-%(-;=?-~\u00a0-\u2027\u2029-\ud7ff]/;
export const TEXT_NEEDS_CARE: RegExp = /[^\t\n -%'-;=?-~\u00a0-\u2027\u2029-\ud7ff]/;

function holdable(text: string): string {
  const forbidden = FORBIDDEN_CHARACTER.exec(text);
  if (forbidden) throw malformed(`XML cannot hold the character ${quoted(forbidden[0])}, which is in ${quoted(text)}`);
  return text;
}

export function nameXml(name: string): string {
  if (typeof name !== "string" || !isName(name)) throw malformed(`XML cannot hold the name ${quoted(String(name))}`);
  return name;
}

export function valueXml(value: string, quote = '"'): string {
  if (!VALUE_NEEDS_CARE.test(value)) return quote + value + quote;
  return quote + escaped(holdable(value), quote === '"' ? /[&<"\p{Cc}\u2028]/gu : /[&<'\p{Cc}\u2028]/gu) + quote;
}

export function attributesXml(attributes: AttributeList): string {
  let xml = "";
  for (let index = 0; index < attributes.length; index += 2)
    xml += ` ${nameXml(attributes[index])}=${valueXml(attributes[index + 1])}`;
  return xml;
}

/** CDATA cannot hold `]]>`, nor the reference that a control character needs, so the section is split around them. */
function cdataXml(text: string): string {
  if (!TEXT_NEEDS_CARE.test(text)) return `<![CDATA[${text}]]>`;
  const broken = replaceEach(holdable(text), /]]>|[\r\u007f-\u009f\u2028]/g, (match) =>
    match === "]]>" ? "]]]]><![CDATA[>" : `]]>${referenceTo(match)}<![CDATA[`,
  );
  return `<![CDATA[${broken}]]>`;
}

export function textXml(text: Text | null): string {
  if (text === null) return "";
  if (typeof text === "string")
    return TEXT_NEEDS_CARE.test(text) ? escaped(holdable(text), /[&<>\r\u007f-\u009f\u2028]/g) : text;
  return text
    .parts()
    .map((part, index) => (index % 2 === 1 ? cdataXml(part) : textXml(part)))
    .join("");
}

/**
 * The text with its comments and processing instructions. Where there is a `line`, it is indentation, and each gets
 * such a line.
 */
export function contentXml(text: Text | null, line: string | null): string {
  const commentsAndPIs = commentsAndPIsIn(text);
  if (line !== null) return commentsAndPIs.map(([, commentOrPI]) => line + commentOrPIXml(commentOrPI)).join("");
  if (commentsAndPIs.length === 0) return textXml(text);
  let xml = "";
  let [from, end, next] = [0, 0, 0];
  for (const [index, part] of (text as MarkedText).parts().entries()) {
    const upTo = (to: number) => {
      const piece = plain(text as Text).slice(from, to);
      from = to;
      return piece && (index % 2 === 1 ? cdataXml(piece) : textXml(piece));
    };
    end += part.length;
    for (; commentsAndPIs[next]?.[0] <= end; next++)
      xml += upTo(commentsAndPIs[next][0]) + commentOrPIXml(commentsAndPIs[next][1]);
    xml += upTo(end);
  }
  return xml;
}
