// Options, checked and with their defaults filled in.

import type { Backend } from "../../backends/backend.js";
import { documentStartIn } from "../../backends/prolog/junk.js";
import { type BackendName, checkBackend, chooseBackend } from "../../backends/registry.js";
import type { ScanSettings } from "../../backends/scanner.js";
import { encodingOf, unknownEncoding } from "../../input/encodings.js";
import type { InputSettings } from "../../input/input.js";
import { type DocumentPosition, type Origin, originOf } from "../../input/source.js";
import { lastNamesOf } from "../../selector/needs.js";
import { type Selector, toNamespaces, toSelector } from "../../selector/selector.js";
import { DEFAULT_SCOPE, Scope } from "../../tree/scope.js";
import { badOption, type XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { DEFAULT_LIMITS } from "../../util/limits.js";
import { AMOUNT, checkOptions, OBJECT, type Rules, TEXTS } from "../../util/option-rules.js";
import { DOCTYPE, validatorOf } from "./doctype.js";
import type { Options } from "./options.js";
import { OPTIONS } from "./table.js";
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
  readonly skips: ((document: DocumentPosition) => boolean) | undefined;
  readonly signal: AbortSignal | null;
  readonly onWarning: ((warning: XmlError) => void) | null;
}

const RULES: Rules = Object.fromEntries(Object.entries(OPTIONS).map(([name, { rule }]) => [name, rule]));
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
    throw badOption(hinted`${option("strict")} refuses what ${option("recover")} repairs; set only one of them`);
}

const NO_OPTIONS: Options = {};

/** `moreRules` are for the options that only one entry point has. */
export function validateOptions(options: Options = NO_OPTIONS, moreRules?: Rules): Settings {
  if (options !== NO_OPTIONS) check(options, moreRules);
  const { whitespace, namespaces, limits, keep, keepLast, encoding, dtd } = options;
  const { comments = false, instructions = false, stripNamespaces = false } = options;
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
    skips: (options as Partial<Settings>).skips,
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
