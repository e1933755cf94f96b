// The flags that all commands share, and the library's options that they stand for.

import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_LIMITS, isXmlName, OPTIONS, type Options } from "../index.js";

type Pairs = Record<string, string>;

/** Beside these, it has the flags that are named as their options are. */
export interface SharedFlags {
  limit?: number;
  dtd?: string;
  entity?: Pairs;
  namespace?: Pairs;
  htmlEntities?: boolean;
  limits?: Pairs;
  header?: Pairs;
  retries?: number;
}

export interface SchemaFlags {
  schema?: string[];
  identityConstraints?: boolean;
}

export const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export const wholeNumber =
  (least: number) =>
  (text: string): number => {
    if (!/^\d+$/.test(text) || Number(text) < least)
      throw new InvalidArgumentError(`It must be a whole number, ${least} or more.`);
    return Number(text);
  };

const pairs =
  (separator: string) =>
  (text: string, earlier?: Pairs): Pairs => {
    const at = text.indexOf(separator);
    if (at < 0) throw new InvalidArgumentError(`It needs a "${separator}".`);
    return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
  };

/** Only commands that write records take these. */
const RECORD_FLAGS: readonly string[] = ["keep", "keepLast", "comments", "instructions"];

export const OPTIONS_WITH_A_FLAG: readonly string[] = Object.entries(OPTIONS).flatMap(([name, { flag }]) =>
  flag ? name : [],
);

/** Adds the flags that stand for the library's options of the same names. */
export function addOptionFlags(command: Command, areOfRecords: boolean): Command {
  for (const [name, { flag }] of Object.entries(OPTIONS)) {
    if (!flag || RECORD_FLAGS.includes(name) !== areOfRecords) continue;
    const [argument, isRepeatable] = [flag.argument?.replace("...", ""), flag.argument?.endsWith("...")];
    const option = new Option(
      argument ? `${flagOf(name)} <${argument}>` : flagOf(name),
      isRepeatable ? `${flag.help}; repeatable` : flag.help,
    );
    command.addOption(isRepeatable ? option.argParser(repeated) : flag.choices ? option.choices(flag.choices) : option);
  }
  return command;
}

export function addSharedFlags(command: Command, limited: string): Command {
  command
    .hook("preAction", () => {
      const { entity, htmlEntities, dtd } = command.opts<SharedFlags>();
      if (entity && htmlEntities && dtd !== undefined)
        command.error("error: With --html-entities and --dtd, declare the entities of --entity in that DTD");
    })
    .option("-n, --limit <count>", `stop after this many ${limited}`, wholeNumber(0))
    .optionsGroup("Reading:");
  return addOptionFlags(command, false)
    .option("--entity <name=text>", "define an entity; repeatable", pairs("="))
    .option("--html-entities", "define the named entities of HTML")
    .option("--namespace <prefix=uri>", "match this prefix by URI; repeatable", pairs("="))
    .option("--limits <name=number>", `set one of ${Object.keys(DEFAULT_LIMITS).join(", ")}; repeatable`, pairs("="))
    .option("-H, --header <name:value>", "send an HTTP header; repeatable", pairs(":"))
    .option("--retries <count>", "further tries of an HTTP request", wholeNumber(0));
}

export const addSchemaFlags = (command: Command, purpose: string): Command =>
  command
    .option("--schema <source>", `${purpose}; "doctype" for the document's own; repeatable`, repeated)
    .option("--no-identity-constraints", "leave the schema's keys and IDs unchecked");

export const isUrl = (word: string): boolean => /^https?:\/\//i.test(word);

export const addressOf = (word: string): { url: string } | { path: string } =>
  isUrl(word) ? { url: word } : { path: word };

const mapValues = <Value>(given: Pairs | undefined, convert: (text: string) => Value) =>
  given && Object.fromEntries(Object.entries(given).map(([key, text]) => [key, convert(text)]));

/** One reference for the declaration to resolve, and one for where the entity is used. */
const entityValueOf = (text: string): string => text.replace(/[&<>%"\r]/g, (mark) => `&#38;#${mark.charCodeAt(0)};`);

function entityOptions({ entity, htmlEntities, dtd }: SharedFlags): Options {
  if (!htmlEntities || !entity)
    return { entities: htmlEntities ? "html" : entity, dtd: dtd === undefined ? undefined : addressOf(dtd) };
  // `entities` is either HTML's or the user's, so the user's become a DTD.
  const declarations = Object.entries(entity)
    .filter(([name]) => isXmlName(name))
    .map(([name, text]) => `<!ENTITY ${name} "${entityValueOf(text)}">`);
  return { entities: "html", dtd: { xml: declarations.join("") } };
}

export function optionsOf(flags: SharedFlags): Options {
  return {
    ...Object.fromEntries(Object.entries(flags).filter(([name]) => OPTIONS_WITH_A_FLAG.includes(name))),
    ...entityOptions(flags),
    namespaces: flags.namespace,
    limits: mapValues(flags.limits, (text) => (text === "" ? Number.NaN : Number(text))),
    http: { headers: mapValues(flags.header, (value) => value.trim()), retries: flags.retries },
  };
}

export const flagOf = (option: string): string =>
  `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;

/** The arguments that give these flags again, but for `--limit`. */
export function argumentsOf({ limit: _, ...flags }: SharedFlags): string[] {
  return Object.entries(flags).flatMap(([key, value]) => {
    const flag = flagOf(key);
    if (typeof value !== "object") return value === true ? [flag] : [flag, String(value)];
    return Object.entries(value).flatMap((pair) => [flag, pair.join(key === "header" ? ":" : "=")]);
  });
}
