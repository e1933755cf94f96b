// The productions of XML 1.0 (fifth edition) that JavaScript needs. The SIMD scanner has its own, over bytes.

import { replaceEach } from "./strings.js";

const NAME_START =
  "A-Z_a-z\\u00c0-\\u00d6\\u00d8-\\u00f6\\u00f8-\\u02ff\\u0370-\\u037d\\u037f-\\u1fff\\u200c-\\u200d\\u2070-\\u218f" +
  "\\u2c00-\\u2fef\\u3001-\\udb7f\\udc00-\\udfff\\uf900-\\ufdcf\\ufdf0-\\ufffd";
const NAME_REST = `${NAME_START}\\-.0-9\\u00b7\\u0300-\\u036f\\u203f\\u2040`;

// Sources for expressions on well-formed strings. They spell U+10000 to U+EFFFF as surrogates, since with the `u` flag
// they take milliseconds to compile.
export const NAME: string = `[:${NAME_START}][:${NAME_REST}]*`;
export const NAME_START_CHARACTER: string = `[:${NAME_START}]`;
export const NAME_TOKEN: string = `[:${NAME_REST}]+`;
export const NAME_WITHOUT_COLON: string = `[${NAME_START}][${NAME_REST}]*`;

const WHOLE_NAME = new RegExp(`^${NAME}$`);
/** Whether `text` is a valid XML name for an element or an attribute. It may contain colons. */
export const isName = (text: string): boolean => WHOLE_NAME.test(text) && text.isWellFormed();

const QUALIFIED_NAME = new RegExp(`^${NAME_WITHOUT_COLON}(?::${NAME_WITHOUT_COLON})?$`);
/** Whether a name has at most one colon, with a name on each side. */
export const isQualifiedName = (name: string): boolean => !name.includes(":") || QUALIFIED_NAME.test(name);

/** Anything outside production [2], Char. */
export const FORBIDDEN_CHARACTER: RegExp = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

export const isSpace = (unit: number): boolean =>
  unit <= 0x20 && (unit === 0x20 || unit === 0x0a || unit === 0x09 || unit === 0x0d);

export function isBlank(text: string): boolean {
  for (let index = 0; index < text.length; index++) if (!isSpace(text.charCodeAt(index))) return false;
  return true;
}

export const normalizeLineEnds = (text: string): string =>
  text.includes("\r") ? replaceEach(text, /\r\n?/g, () => "\n") : text;

/** XML 1.1 adds NEL and the line separator. */
export const LINE_END_11: RegExp = /\r[\n\u0085]?|[\n\u0085\u2028]/g;

export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map([
  ["lt", "<"],
  ["gt", ">"],
  ["amp", "&"],
  ["quot", '"'],
  ["apos", "'"],
]);

/** One whole comment, CDATA section, instruction or tag, in text that has been parsed, with or without `recover`. */
export const MARKUP: string = `<!--[^]*?-->|<!\\[CDATA\\[[^]*?\\]\\]>|<\\?${NAME_START_CHARACTER}[^]*?\\?>|</?${NAME_START_CHARACTER}[^"'<>]*(?:(?:"[^"]*"|'[^']*')[^"'<>]*)*>`;

/** An attribute in a well-formed tag: the space before it, its name, the equals sign, and its quoted value. */
export const ATTRIBUTE: RegExp =
  /([ \t\r\n\u0085\u2028]+)([^ \t\r\n\u0085\u2028=]+)([ \t\r\n\u0085\u2028]*=[ \t\r\n\u0085\u2028]*)("[^"]*"|'[^']*')/g;

const NAMED_REFERENCES = new Map([...PREDEFINED_ENTITIES].map(([name, character]) => [character, `&${name};`]));

export const referenceTo = (character: string): string =>
  NAMED_REFERENCES.get(character) ?? `&#${character.charCodeAt(0)};`;

/** `text` with references in place of the `special` characters. */
export const escaped = (text: string, special: RegExp): string => replaceEach(text, special, referenceTo);

export const localNameOf = (name: string): string => name.slice(name.indexOf(":") + 1) || name;

export function prefixOf(name: string): string | null {
  const colon = name.indexOf(":");
  return colon > 0 && colon < name.length - 1 ? name.slice(0, colon) : null;
}

/** The prefix that an attribute of this name declares: "" for the default namespace, null for none. */
export const declaredPrefix = (name: string): string | null =>
  name === "xmlns" ? "" : name.startsWith("xmlns:") ? name.slice(6) : null;

/** Whether an attribute says how to read the document, and so is not data: `xml:space` or a namespace declaration. */
export const isSetting = (name: string): boolean => name === "xml:space" || declaredPrefix(name) !== null;

export const hasOuterSpace = (text: string): boolean =>
  text !== "" && (isSpace(text.charCodeAt(0)) || isSpace(text.charCodeAt(text.length - 1)));
