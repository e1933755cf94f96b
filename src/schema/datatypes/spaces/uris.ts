// anyURI, 3.2.17: a URI reference by RFC 2396 and RFC 2732, once spaces, non-ASCII letters and the like are escaped.

import type { Space } from "./space.js";
import { CHARACTERS } from "./strings.js";

/** The fast path: most URIs have no character whose validity depends on where it stands. */
const PLAIN = /^(?:[a-z][a-z\d+.-]*:[^%#[\]]+|[^:%#[\]]*)(?:#[^%#]*)?$/i;
const PARTS = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^?#]*)(\?[^#]*)?(?:#[^#]*)?$/;
const SCHEME = /^[a-z][a-z\d+.-]*$/i;
const IPV6_AUTHORITY = /^(?:[^@[\]]*@)?\[[\da-f]*:[\da-f:.]+\](?::\d*)?$/i;
const BAD_ESCAPE = /%(?![\da-f]{2})/i;
const BRACKET = /[[\]]/;

function isReference(text: string): boolean {
  if (PLAIN.test(text)) return true;
  if (BAD_ESCAPE.test(text) || text.indexOf("#") !== text.lastIndexOf("#")) return false;
  const [, scheme, authority, path, query] = PARTS.exec(text) as (string | undefined)[];
  if (authority && BRACKET.test(authority) && !IPV6_AUTHORITY.test(authority)) return false;
  if (scheme === undefined) return !BRACKET.test(path ?? "");
  if (!SCHEME.test(scheme) || (authority === undefined && !path && !query)) return false;
  return !(path?.startsWith("/") && BRACKET.test(path));
}

export const URI: Space = {
  spelling: {
    holds: (source, from, to) => isReference(source.slice(from, to)),
    expected: "a URI such as https://example.com/a%20b or ../a#b",
  },
  keyOf: (text) => text,
  measure: CHARACTERS,
};
