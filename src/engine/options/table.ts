// Every reading option, once. The checks, the command's flags, what workers are sent and the stored hashes all follow
// from this table. To add an option: declare it in options.ts, add its row here, and use it in settings.ts.

import { SUPPORTED_BACKENDS } from "../../backends/registry.js";
import { Selector } from "../../selector/selector.js";
import { WHITESPACE } from "../../tree/text.js";
import { ANYTHING, FLAG, FUNCTION, OBJECT, type Rule, TEXT, TEXTS } from "../../util/option-rules.js";
import type { Options } from "./options.js";
import type { Validator } from "./validator.js";

/** What `OPTIONS` tells of one option. */
export interface OptionSpec {
  /** @internal */
  readonly rule: Rule;
  /**
   * What it changes, which decides where it is sent and which hash holds it:
   *
   *   matches     which elements are records, or are kept. Workers get it, and a checkpoint is only good with the same
   *   values      what the records hold. Workers get it, and `resume` needs the same
   *   acceptance  only what input is refused. Workers get it, and a resumed run may have another
   *   nothing     no record at all. It stays with the caller
   */
  readonly changes: "matches" | "values" | "acceptance" | "nothing";
  /** The flag of the same name, if there is one. `argument` is left out for true or false, and ends in "..." if repeatable. */
  readonly flag?: { readonly help: string; readonly argument?: string; readonly choices?: readonly string[] };
}

const isPattern = (value: unknown): boolean => typeof value === "string" || value instanceof Selector;

const PATTERNS: Rule = ["a pattern or a list of them", (value) => [value].flat().every(isPattern)];
const ENTITIES: Rule = [`${TEXTS[0]}, or "html"`, (value) => value === "html" || TEXTS[1](value)];
const SIGNAL: Rule = ["an AbortSignal", (value) => typeof (value as AbortSignal | null)?.throwIfAborted === "function"];
const SCHEMA: Rule = [
  'what loadSchema resolves to, or "doctype"',
  (value) => value === "doctype" || typeof (value as Validator | null)?.begin === "function",
];
const ONLY_FOR_RECORDS: Rule = [
  "left out here: only stream, route, convert, infer and split pass over records",
  () => false,
  "unlisted",
];

const spec = (
  rule: Rule,
  changes: OptionSpec["changes"],
  help?: string,
  argument?: string,
  choices?: readonly string[],
): OptionSpec => ({ rule, changes, ...(help && { flag: { help, argument, choices } }) });

// Stored checkpoints hash the options that change the matches in this order, so a new one goes after them.
/** The reading options, described for a front end such as the command line. */
export const OPTIONS: Readonly<Record<keyof Options, OptionSpec>> = {
  keep: spec(PATTERNS, "matches", "hold other elements for fields to refer to", "pattern..."),
  stripNamespaces: spec(FLAG, "matches", "drop prefixes and xmlns attributes"),
  keepLast: spec(PATTERNS, "matches", "as --keep, but only the newest in each parent", "pattern..."),
  comments: spec(FLAG, "matches", "keep comments, for comment() and XML output"),
  instructions: spec(FLAG, "matches", "keep processing instructions, likewise"),
  encoding: spec(TEXT, "values", "override the input's encoding", "name"),
  entry: spec(TEXT, "values", "the file to read from a zip or tar, or a glob for several", "name"),
  dtd: spec(ANYTHING, "values", "an external DTD, for its entities and defaults", "source"),
  entities: spec(ENTITIES, "values"),
  namespaces: spec(TEXTS, "values"),
  whitespace: spec(WHITESPACE, "values", "how values show whitespace", "mode", ["trim", "preserve", "collapse"]),
  multiple: spec(FLAG, "values", "read documents or roots one after another"),
  strict: spec(FLAG, "values", "refuse all that XML 1.0 refuses"),
  strictNamespaces: spec(FLAG, "values", "refuse all that Namespaces in XML 1.0 refuses"),
  schema: spec(SCHEMA, "values"),
  recover: spec(FLAG, "acceptance", "repair small errors, with a warning for each"),
  identityConstraints: spec(FLAG, "acceptance"),
  limits: spec(OBJECT, "acceptance"),
  backend: spec(ANYTHING, "nothing", "the parser", "name", SUPPORTED_BACKENDS),
  excerpts: spec(FLAG, "nothing"),
  http: spec(OBJECT, "nothing"),
  signal: spec(SIGNAL, "nothing"),
  onProgress: spec(FUNCTION, "nothing"),
  onWarning: spec(FUNCTION, "nothing"),
  onInvalid: spec(FUNCTION, "nothing"),
  onBroken: spec(ONLY_FOR_RECORDS, "nothing"),
};

export const optionsThatChange = (...kinds: OptionSpec["changes"][]): (keyof Options)[] =>
  (Object.keys(OPTIONS) as (keyof Options)[]).filter((name) => kinds.includes(OPTIONS[name].changes));

/** Those of the named options that are given. */
export const pickOptions = (options: Options, names: readonly string[]): Options =>
  Object.fromEntries(Object.entries(options).filter(([name, value]) => names.includes(name) && value !== undefined));
