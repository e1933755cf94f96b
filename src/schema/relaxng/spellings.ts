// How names and URIs are written in a schema.

import { isName, isQualifiedName } from "../../util/grammar.js";
import { URI } from "../datatypes/spaces/uris.js";
import { OUTERMOST } from "../scopes.js";
import type { AttributeType } from "./forms.js";

const SCHEME = /^[a-z][a-z\d+.-]*:/i;
const ASCII_NAME = /^[a-z_][\w.-]*$/i;

/** RELAX NG cites an edition of XML in which marks, digits and most modifier letters, of any script, start no name. */
const BAD_START = /(?:^|:)(?![\u02bb-\u02c1\u0559\u06e5\u06e6])[\p{M}\p{Nd}\p{Lm}]/u;

const isQName = (text: string): boolean =>
  ASCII_NAME.test(text) || (isName(text) && isQualifiedName(text) && !BAD_START.test(text));

const isUriWithoutFragment = (text: string): boolean =>
  !text.includes("#") && URI.spelling?.holds(text, 0, text.length, OUTERMOST) === true;

interface Spelling {
  readonly holds: (text: string) => boolean;
  readonly expected: string;
  /** Section 4.2. */
  readonly isTrimmed?: boolean;
}

export const SPELLINGS: Readonly<Record<AttributeType, Spelling>> = {
  string: { holds: () => true, expected: "any text" },
  QName: { holds: isQName, expected: "a name", isTrimmed: true },
  NCName: { holds: (text) => isQName(text) && !text.includes(":"), expected: "a name with no colon", isTrimmed: true },
  method: {
    holds: (text) => text === "choice" || text === "interleave",
    expected: '"choice" or "interleave"',
    isTrimmed: true,
  },
  href: { holds: isUriWithoutFragment, expected: "a URI with no fragment" },
  library: {
    holds: (text) => text === "" || (SCHEME.test(text) && isUriWithoutFragment(text)),
    expected: "an absolute URI with no fragment",
  },
};

/** Resolves a reference against a base that may itself be relative, to a file whose URL is not known here. */
export function rebased(reference: string, base: string): string {
  if (base === "" || SCHEME.test(reference)) return reference;
  if (URL.canParse(reference, base)) return new URL(reference, base).href;
  if (reference === "") return base;
  const path = base.replace(/[?#].*/s, "");
  if (reference.startsWith("//")) return reference;
  const host = /^\/\/[^/]*/.exec(path)?.[0] ?? "";
  if (reference.startsWith("/")) return host + reference;
  const isFolder = /(?:^|\/)\.\.?$/.test(path) || (host !== "" && path === host);
  return (isFolder ? `${path}/` : path.slice(0, path.lastIndexOf("/") + 1)) + reference;
}
