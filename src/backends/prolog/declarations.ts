// The parts of markup declarations that are only checked. Each function begins after its keyword and a space.

import { malformed } from "../../util/errors.js";
import { NAME_TOKEN } from "../../util/grammar.js";
import type { Cursor } from "./cursor.js";

const A_NAME_TOKEN = new RegExp(NAME_TOKEN, "y");
const REPETITION = /[?*+]/y;
const TOKEN_TYPES = new Set(["ID", "IDREF", "IDREFS", "ENTITY", "ENTITIES", "NMTOKEN", "NMTOKENS"]);

// [45] elementdecl ::= '<!ELEMENT' S Name S contentspec S? '>'
export function elementDeclaration(cursor: Cursor): void {
  cursor.name();
  cursor.expectSpace();
  if (cursor.take("EMPTY") || cursor.take("ANY")) return;
  cursor.expect("(");
  cursor.skipSpace();
  if (cursor.take("#PCDATA")) mixed(cursor);
  else children(cursor);
}

// [51] Mixed ::= '(' S? '#PCDATA' (S? '|' S? Name)* S? ')*' | '(' S? '#PCDATA' S? ')'
function mixed(cursor: Cursor): void {
  const names = moreChoices(cursor, () => cursor.name());
  if (names > 0) cursor.expect("*");
  else cursor.take("*");
}

/** Reads `(S? '|' S? choice)* S? ')'` and counts the choices. */
function moreChoices(cursor: Cursor, choice: () => void): number {
  for (let count = 0; ; count++) {
    cursor.skipSpace();
    if (cursor.take(")")) return count;
    cursor.expect("|");
    cursor.skipSpace();
    choice();
  }
}

// [47] children ::= (choice | seq) ('?' | '*' | '+')?
function children(cursor: Cursor): void {
  // For each open group, its separator once known. An explicit stack, so that deep nesting cannot overflow the call
  // stack.
  const groups: string[] = [""];
  while (true) {
    for (cursor.skipSpace(); cursor.take("("); cursor.skipSpace()) groups.push("");
    cursor.name();
    cursor.match(REPETITION);
    for (cursor.skipSpace(); cursor.take(")"); cursor.skipSpace()) {
      cursor.match(REPETITION);
      groups.pop();
      if (groups.length === 0) return;
    }
    groups[groups.length - 1] ||= cursor.sees("|") ? "|" : ",";
    cursor.expect(groups[groups.length - 1]);
  }
}

// [54] AttType ::= StringType | TokenizedType | EnumeratedType
/** Returns whether the type is any but CDATA. */
export function attributeType(cursor: Cursor): boolean {
  if (cursor.sees("(")) {
    enumeration(cursor, () => cursor.match(A_NAME_TOKEN) || cursor.fail("a name token"));
    return true;
  }
  const type = cursor.name();
  if (type === "NOTATION") {
    cursor.expectSpace();
    enumeration(cursor, () => cursor.unprefixedName());
  } else if (type !== "CDATA" && !TOKEN_TYPES.has(type)) throw malformed(`${type} is not an attribute type`);
  return type !== "CDATA";
}

// [59] Enumeration ::= '(' S? Nmtoken (S? '|' S? Nmtoken)* S? ')'
function enumeration(cursor: Cursor, choice: () => void): void {
  cursor.expect("(");
  cursor.skipSpace();
  choice();
  moreChoices(cursor, choice);
}

// [82] NotationDecl ::= '<!NOTATION' S Name S (ExternalID | PublicID) S? '>'
export function notationDeclaration(cursor: Cursor): void {
  cursor.unprefixedName();
  cursor.expectSpace();
  externalId(cursor, true);
}

// [75] ExternalID ::= 'SYSTEM' S SystemLiteral | 'PUBLIC' S PubidLiteral S SystemLiteral
export function externalId(cursor: Cursor, mayBePublicOnly = false): void {
  const isPublic = cursor.take("PUBLIC");
  if (!isPublic && !cursor.take("SYSTEM")) cursor.fail('"SYSTEM" or "PUBLIC"');
  cursor.expectSpace();
  if (isPublic) {
    if (/[^-\w \r\n'()+,./:=?;!*#@$%]/.test(cursor.literal()))
      throw malformed("A public identifier holds a character that it may not");
    const hasSpace = cursor.skipSpace();
    if (mayBePublicOnly && !cursor.seesQuote) return;
    if (!hasSpace) cursor.fail("a space");
  }
  cursor.literal();
}
