// 3.3.1 Attribute Types

import { quoted } from "../../util/errors.js";
import { NAME, NAME_TOKEN } from "../../util/grammar.js";
import type { Role } from "../datatypes/simple-type.js";
import { oneOf } from "../names.js";

/** Any type but CDATA. */
export interface TokenType {
  readonly role: Role | null;
  /** For a value whose spaces are collapsed. */
  accepts(value: string): boolean;
  expected(): string;
}

const A_NAME = new RegExp(`^${NAME}$`);
const A_NAME_TOKEN = new RegExp(`^${NAME_TOKEN}$`);

const one = (token: RegExp, words: string, role: Role | null): TokenType => ({
  role,
  accepts: (value) => token.test(value),
  expected: () => words,
});

const many = (token: RegExp, words: string, role: Role | null): TokenType => ({
  role,
  accepts: (value) => value.split(" ").every((item) => token.test(item)),
  expected: () => `${words} with spaces between them`,
});

export const TOKEN_TYPES: Readonly<Record<string, TokenType>> = {
  ID: one(A_NAME, "a name", "ID"),
  IDREF: one(A_NAME, "a name", "IDREF"),
  IDREFS: many(A_NAME, "names", "IDREF"),
  ENTITY: one(A_NAME, "a name", "ENTITY"),
  ENTITIES: many(A_NAME, "names", "ENTITY"),
  NMTOKEN: one(A_NAME_TOKEN, "a name token", null),
  NMTOKENS: many(A_NAME_TOKEN, "name tokens", null),
};

export function enumerationOf(tokens: readonly string[]): TokenType {
  const choices = new Set(tokens);
  let words: string | undefined;
  return {
    role: null,
    accepts: (value) => choices.has(value),
    expected: () => (words ??= `one of ${oneOf(tokens.map(quoted))}`),
  };
}
