// What may stand in the prolog besides the DOCTYPE. Each function begins after its opening characters.

import { malformed, quoted } from "../../util/errors.js";
import type { Cursor } from "./cursor.js";

export interface Declaration {
  encoding: string | null;
  isStandalone: boolean;
  isXml11: boolean;
}

// [15] Comment ::= '<!--' ((Char - '-') | ('-' (Char - '-')))* '-->'
export function comment(cursor: Cursor): void {
  cursor.until("--");
  if (!cursor.take(">")) cursor.fail('">", since a comment may not hold "--"');
}

// [16] PI ::= '<?' PITarget (S (Char* - (Char* '?>' Char*)))? '?>'
export function instruction(cursor: Cursor): void {
  if (cursor.unprefixedName().toLowerCase() === "xml")
    throw malformed('The name "xml" is reserved for the declaration at the start');
  if (cursor.take("?>")) return;
  cursor.expectSpace();
  cursor.until("?>");
}

// [23] XMLDecl ::= '<?xml' VersionInfo EncodingDecl? SDDecl? S? '?>'
export function declaration(cursor: Cursor): Declaration {
  const version = setting(cursor, "version", /^1\.[0-9]+$/);
  if (version === null) {
    cursor.skipSpace();
    cursor.fail('"version"');
  }
  const encoding = setting(cursor, "encoding", /^[A-Za-z][\w.-]*$/);
  const standalone = setting(cursor, "standalone", /^(yes|no)$/);
  cursor.skipSpace();
  cursor.expect("?>");
  return { encoding, isStandalone: standalone === "yes", isXml11: version === "1.1" };
}

function setting(cursor: Cursor, name: string, allowed: RegExp): string | null {
  const start = cursor.at;
  if (!cursor.skipSpace() || !cursor.take(name)) {
    cursor.at = start;
    return null;
  }
  cursor.skipSpace();
  cursor.expect("=");
  cursor.skipSpace();
  const value = cursor.literal();
  if (!allowed.test(value)) throw malformed(`The declaration's ${name} cannot be ${quoted(value)}`);
  return value;
}
