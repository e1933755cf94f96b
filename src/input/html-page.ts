import { XmlError } from "../util/errors.js";
import { decodeUtf8 } from "../util/utf8.js";
import { type Chunks, peek } from "./peek.js";

const LONGEST_HEAD = 4096;
const FIRST_NAME = /<(?:!doctype\s+)?([a-z_][^\s<>/]*)[\s>/]/i;
const BEGINS_A_PAGE = /^(head|body|title|meta|script|h1|div|p|br|center)$/i;

const firstName = (head: Uint8Array): string | undefined =>
  FIRST_NAME.exec(decodeUtf8(head.subarray(0, LONGEST_HEAD)).replace(/<!--.*?(-->|$)/gs, ""))?.[1];

/** A login or error page sent instead of the file can be well-formed, and would pass for a file with no records. */
export async function unlessHtmlPage(chunks: Chunks, contentType: string): Promise<Chunks> {
  if (/xhtml/i.test(contentType)) return chunks;
  const [head, whole] = await peek(chunks, (bytes) => bytes.length >= LONGEST_HEAD || firstName(bytes) !== undefined);
  const name = firstName(head) ?? "";
  if (name.toLowerCase() !== "html" && !(/html/i.test(contentType) && BEGINS_A_PAGE.test(name))) return whole;
  const advice = "If the page is what you want, fetch it yourself and pass the response's body";
  throw new XmlError(
    "ERR_XML_HTTP",
    `The server sent an HTML page, perhaps a login or error page, in place of the XML. ${advice}`,
  );
}
