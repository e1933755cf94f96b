// Options, checked and with their defaults filled in.

import type { Backend } from "../../backends/backend.js";
import { documentStartIn } from "../../backends/prolog/junk.js";
import { type BackendName, checkBackend, chooseBackend } from "../../backends/registry.js";
import type { ScanSettings } from "../../backends/scanner.js";
import { encodingOf, unknownEncoding } from "../../input/encodings.js";
import type { InputSettings } from "../../input/input.js";
import { type Origin, originOf } from "../../input/source.js";
import { lastNamesOf } from "../../selector/needs.js";
import { Selector, toNamespaces, toSelector } from "../../selector/selector.js";
import { DEFAULT_SCOPE, Scope } from "../../tree/scope.js";
import { WHITESPACE } from "../../tree/text.js";
import { badOption, type XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { DEFAULT_LIMITS } from "../../util/limits.js";
import {
  AMOUNT,
  ANYTHING,
  checkOptions,
  FLAG,
  FUNCTION,
  OBJECT,
  type Rule,
  type Rules,
  TEXT,
  TEXTS,
} from "../../util/option-rules.js";
import { DOCTYPE, validatorOf } from "./doctype.js";
import type { Options } from "./options.js";
import type { Validator } from "./validator.js";

export interface Settings extends ScanSettings, InputSettings {
  readonly backend: BackendName | Backend;
  readonly scope: Scope;
  readonly keep: readonly Selector[];
  readonly keepLast: readonly Selector[];
  readonly entities: Readonly<Record<string, string>> | null;
  readonly dtd: Origin | null;
  readonly schema: Validator | null;
  readonly identityConstraints: boolean;
  readonly excerpts: boolean;
  readonly signal: AbortSignal | null;
  readonly onWarning: ((warning: XmlError) => void) | null;
}

const isPattern = (value: unknown): boolean => typeof value === "string" || value instanceof Selector;

const PATTERNS: Rule = ["a pattern or a list of them", (value) => [value].flat().every(isPattern)];

const RULES: Record<keyof Options, Rule> = {
  backend: ANYTHING,
  whitespace: WHITESPACE,
  namespaces: TEXTS,
  stripNamespaces: FLAG,
  strictNamespaces: FLAG,
  keep: PATTERNS,
  keepLast: PATTERNS,
  comments: FLAG,
  instructions: FLAG,
  encoding: TEXT,
  entities: [`${TEXTS[0]}, or "html"`, (value) => value === "html" || TEXTS[1](value)],
  dtd: ANYTHING,
  entry: TEXT,
  multiple: FLAG,
  recover: FLAG,
  strict: FLAG,
  schema: [
    'what loadSchema resolves to, or "doctype"',
    (value) => value === "doctype" || typeof (value as Validator | null)?.begin === "function",
  ],
  identityConstraints: FLAG,
  excerpts: FLAG,
  limits: OBJECT,
  signal: ["an AbortSignal", (value) => typeof (value as AbortSignal | null)?.throwIfAborted === "function"],
  onProgress: FUNCTION,
  onWarning: FUNCTION,
  onInvalid: FUNCTION,
  onBroken: ["left out here: only stream, route, convert, infer and split pass over records", () => false],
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
  if (options.strict && options.recover)
    throw badOption(hinted`${option("strict")} refuses what ${option("recover")} mends; set only one of them`);
}

const NO_OPTIONS: Options = {};

/** `moreRules` are for the options that only one entry point has. */
export function validateOptions(options: Options = NO_OPTIONS, moreRules?: Rules): Settings {
  if (options !== NO_OPTIONS) check(options, moreRules);
  const {
    whitespace,
    namespaces,
    limits,
    keep,
    keepLast,
    encoding,
    dtd,
    comments = false,
    instructions = false,
  } = options;
  const { stripNamespaces = false } = options;
  const schema = validatorOf(options.schema);
  const [kept, keptLast] = [keep, keepLast].map((patterns) => [patterns ?? []].flat().map(toSelector));
  const keptNames = [...kept, ...keptLast].flatMap(lastNamesOf);
  const backend = chooseBackend(options.backend);
  return {
    backend,
    acceptsHtml: typeof backend !== "string",
    entry: options.entry ?? null,
    scope:
      whitespace || namespaces || comments || instructions || stripNamespaces || keptNames.length > 0
        ? new Scope(whitespace ?? "trim", toNamespaces(namespaces), {
            comments,
            instructions,
            stripNamespaces,
            keptNames,
          })
        : DEFAULT_SCOPE,
    comments,
    instructions,
    stripNamespaces,
    keep: kept,
    keepLast: keptLast,
    encoding: encoding === undefined ? null : checkedEncoding(encoding),
    entities: options.entities === "html" ? null : (options.entities ?? null),
    htmlEntities: options.entities === "html",
    strictNamespaces: Boolean(options.strictNamespaces || (schema && schema.language !== "dtd")),
    schema,
    keepsTraces: schema?.language === "dtd",
    keepsDoctype: schema?.id === DOCTYPE.id,
    identityConstraints: options.identityConstraints ?? true,
    excerpts: options.excerpts ?? false,
    dtd: dtd === undefined ? null : originOf(dtd),
    multiple: options.multiple ?? false,
    recover: options.recover ?? false,
    documentStartIn: options.recover ? documentStartIn : null,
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
