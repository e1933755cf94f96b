// Options, checked and with their defaults filled in.

import type { Backend } from "../backends/backend.js";
import { type BackendName, checkBackend, chooseBackend } from "../backends/registry.js";
import type { ScanSettings } from "../backends/scanner.js";
import { badOption, quoted, type XmlError } from "../errors.js";
import { DEFAULT_LIMITS } from "../limits.js";
import { Selector, toNamespaces, toSelector } from "../selector/selector.js";
import { encodingOf, unknownEncoding } from "../source/encodings.js";
import type { InputSettings } from "../source/input.js";
import { type Origin, originOf } from "../source/source.js";
import { DEFAULT_SCOPE, Scope } from "../tree/scope.js";
import type { Options } from "./options.js";

export interface Settings extends ScanSettings, InputSettings {
  readonly backend: BackendName | Backend;
  readonly scope: Scope;
  readonly keep: readonly Selector[];
  readonly entities: Readonly<Record<string, string>> | null;
  readonly dtd: Origin | null;
  readonly signal: AbortSignal | null;
  readonly onWarning: ((warning: XmlError) => void) | null;
}

/** What a value must be, in words, and the test of it. */
export type Rule = readonly [string, (value: unknown) => boolean];
export type Rules = Readonly<Record<string, Rule>>;

const isObject = (value: unknown): value is object => Object.prototype.toString.call(value) === "[object Object]";
const isPattern = (value: unknown): boolean => typeof value === "string" || value instanceof Selector;

export const ANYTHING: Rule = ["", () => true];
export const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
export const TEXT: Rule = ["a string", (value) => typeof value === "string"];
export const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];
export const OBJECT: Rule = ["an object", isObject];
export const POSITIVE_INTEGER: Rule = [
  "a whole number above 0",
  (value) => Number.isInteger(value) && (value as number) > 0,
];
const AMOUNT: Rule = ["a number that is not negative", (value) => typeof value === "number" && value >= 0];
const TEXTS: Rule = [
  "an object of strings",
  (value) => isObject(value) && Object.values(value).every((text) => typeof text === "string"),
];
export const oneOf = (...choices: string[]): Rule => [
  choices.map(quoted).join(" or "),
  (value) => choices.includes(value as string),
];

const RULES: Record<keyof Options, Rule> = {
  backend: ANYTHING,
  whitespace: oneOf("trim", "preserve", "collapse"),
  namespaces: TEXTS,
  stripNamespaces: FLAG,
  keep: ["a pattern or a list of them", (value) => [value].flat().every(isPattern)],
  encoding: TEXT,
  entities: TEXTS,
  dtd: ANYTHING,
  entry: TEXT,
  multiple: FLAG,
  recover: FLAG,
  strict: FLAG,
  limits: OBJECT,
  signal: ["an AbortSignal", (value) => typeof (value as AbortSignal | null)?.throwIfAborted === "function"],
  onProgress: FUNCTION,
  onWarning: FUNCTION,
  http: OBJECT,
};
const LIMIT_RULES: Rules = Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((name) => [name, AMOUNT]));
const HTTP_RULES: Rules = {
  headers: TEXTS,
  connectTimeout: AMOUNT,
  readTimeout: AMOUNT,
  retries: AMOUNT,
  dispatcher: OBJECT,
};

/** Refuses an unknown option or a wrong value. One that is `undefined` counts as not given. */
export function checkOptions(options: unknown, rules: Rules, prefix = ""): void {
  if (!isObject(options)) throw badOption("Options must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name))
      throw badOption(`There is no option ${quoted(prefix + name)} here; there are ${Object.keys(rules).join(", ")}`);
    if (value !== undefined && !rules[name][1](value))
      throw badOption(`The option \`${prefix}${name}\` must be ${rules[name][0]}`);
  }
}

function checkedEncoding(label: string): string {
  const encoding = encodingOf(label);
  if (!encoding) throw unknownEncoding(label);
  return encoding;
}

function check(options: Options, moreRules: Rules | undefined): void {
  checkOptions(options, moreRules ? { ...RULES, ...moreRules } : RULES);
  if (options.limits) checkOptions(options.limits, LIMIT_RULES, "limits.");
  if (options.http) checkOptions(options.http, HTTP_RULES, "http.");
  if (options.backend !== undefined) checkBackend(options.backend);
  if (options.strict && options.recover) throw badOption("`strict` refuses what `recover` mends; set only one of them");
}

const NO_OPTIONS: Options = {};

/** `moreRules` are for the options that only one entry point has. */
export function settingsOf(options: Options = NO_OPTIONS, moreRules?: Rules): Settings {
  if (options !== NO_OPTIONS) check(options, moreRules);
  const { whitespace, namespaces, limits, keep, encoding, dtd } = options;
  const backend = chooseBackend(options.backend);
  return {
    backend,
    acceptsHtml: typeof backend !== "string",
    entry: options.entry ?? null,
    scope: whitespace || namespaces ? new Scope(whitespace ?? "trim", toNamespaces(namespaces)) : DEFAULT_SCOPE,
    stripNamespaces: options.stripNamespaces ?? false,
    keep: keep === undefined ? [] : [keep].flat().map(toSelector),
    encoding: encoding === undefined ? null : checkedEncoding(encoding),
    entities: options.entities ?? null,
    dtd: dtd === undefined ? null : originOf(dtd),
    multiple: options.multiple ?? false,
    recover: options.recover ?? false,
    strict: options.strict ?? false,
    limits: limits
      ? { ...DEFAULT_LIMITS, ...Object.fromEntries(Object.entries(limits).filter(([, limit]) => limit !== undefined)) }
      : DEFAULT_LIMITS,
    signal: options.signal ?? null,
    onProgress: options.onProgress ?? null,
    onWarning: options.onWarning ?? null,
    http: options.http ?? {},
  };
}
