// An element as XML, with the bytes of `toXml` and `innerXml`.

import { CDATA, CDATA_END, END } from "../../../backends/tape/layout";
import { NEEDS_PREFIX } from "../walk-codes";
import {
  ATTRIBUTE_BYTES,
  CDATA_BYTES,
  contentOf,
  END_BYTES,
  endOf,
  firstAttributeOf,
  MAX_DEPTH,
  nameOf,
  textAt,
  textOf,
  valueEnd,
  valueStart,
} from "./elements";
import { decline, word } from "./memory";
import { hasTrait, putName } from "./names";
import { putAscii, putXml, XML_CDATA, XML_TEXT, XML_VALUE } from "./strings";

/** Gives where its text ends. */
function putSection(token: usize): usize {
  const from = textOf(token);
  const to = word(token, CDATA_END) < 0 ? from : textAt(word(token, CDATA_END));
  const next = token + CDATA_BYTES;
  // Nodes join sections that touch, and drop empty ones. A comment or instruction has no text here.
  if (from === to || (word(next, 0) === CDATA && textOf(next) === to)) decline();
  putAscii("<![CDATA[");
  putXml(from, to, XML_CDATA);
  putAscii("]]>");
  return to;
}

export function putInnerXml(element: usize, depth: i32): void {
  let token = contentOf(element);
  let from = valueStart(element, token);
  while (true) {
    putXml(from, textOf(token), XML_TEXT);
    if (word(token, 0) === END) return;
    if (word(token, 0) === CDATA) {
      from = putSection(token);
      token += CDATA_BYTES;
    } else {
      putOuterXml(token, depth + 1);
      from = textOf(endOf(token));
      token = endOf(token) + END_BYTES;
    }
  }
}

/** With no declarations but its own. */
export function putOuterXml(element: usize, depth: i32): void {
  if (depth > MAX_DEPTH || hasTrait(nameOf(element), NEEDS_PREFIX)) {
    decline();
    return;
  }
  const content = contentOf(element);
  putAscii("<");
  putName(nameOf(element), false);
  for (let at = firstAttributeOf(element); at < content; at += ATTRIBUTE_BYTES) {
    putAscii(" ");
    putName(word(at, 0), true);
    putAscii('="');
    putXml(valueStart(element, at), valueEnd(at), XML_VALUE);
    putAscii('"');
  }
  if (word(content, 0) === END && valueStart(element, content) === textOf(content)) {
    putAscii("/>");
    return;
  }
  putAscii(">");
  putInnerXml(element, depth);
  putAscii("</");
  putName(nameOf(element), false);
  putAscii(">");
}
