// What of a call can be sent to another thread or machine.

import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { DOCTYPE, validatorOf } from "../engine/options/doctype.js";
import type { Options } from "../engine/options/options.js";
import { optionsThatChange, pickOptions } from "../engine/options/table.js";
import { type Location, originOf, type Source } from "../input/source.js";
import type { SavedFiles } from "../schema/files.js";
import type { Schema } from "../schema/schema.js";
import { badOption } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import { importPackage } from "../util/runtime/host.js";
import { onDemand } from "../util/runtime/on-demand.js";

export type Address = { readonly path: string } | { readonly url: string } | { readonly files: readonly string[] };

/** With a schema's id in its place, which a worker refuses unless it has rebuilt that schema. */
export type PortableOptions = Omit<Options, "schema"> & { schema?: string | undefined };

const schemaLoader = onDemand("a schema", () => import("../schema/load.js"));

export const filesOfSchema = ({ schema }: Options): SavedFiles | undefined => (schema as Schema | undefined)?.files;

export const schemaFrom = async (files: SavedFiles): Promise<Schema> => (await schemaLoader()).restoreSchema(files);

function wholeNameOf(location: Location): string {
  if (location.kind === "url") return location.url.href;
  return location.path instanceof URL ? fileURLToPath(location.path) : resolve(location.path);
}

export function addressOf(source: Source): Address | null {
  const origin = originOf(source);
  if (origin.kind === "files") return { files: origin.locations.map(wholeNameOf) };
  if (origin.kind === "url") return { url: wholeNameOf(origin) };
  return origin.kind === "path" ? { path: wholeNameOf(origin) } : null;
}

/** Without `onBroken` a worker only passes over a broken record, which the skim has reported. */
export const brokenOptions = (passesBroken: boolean | undefined, onBroken: Options["onBroken"] = () => {}): Options =>
  passesBroken ? { onBroken } : {};

const SENT = [...optionsThatChange("matches", "values", "acceptance"), "needs"];

function patternTexts(given: unknown): string[] {
  const patterns = [given].flat();
  if (patterns.every((pattern) => typeof pattern === "string")) return patterns;
  throw badOption("Patterns must be strings here, to be sent to the workers");
}

/** The options that decide what a part's records are, as JSON. */
export function portableOptions(options: Options): PortableOptions {
  const { dtd, keep, keepLast, limits = {} } = options;
  const schema = validatorOf(options.schema);
  if (schema && schema.id !== DOCTYPE.id && !filesOfSchema(options))
    throw badOption(
      hinted`The ${option("schema")} must be what loadSchema resolves to here, to be sent to the workers`,
    );
  const origin = dtd === undefined ? null : originOf(dtd);
  const text = origin?.kind === "whole" && typeof origin.chunk === "string" ? { xml: origin.chunk } : null;
  const dtdSource = dtd === undefined ? undefined : (text ?? addressOf(dtd));
  if (dtdSource === null)
    throw badOption(hinted`The ${option("dtd")} must be text, a path or a URL here, to be sent to the workers`);
  // JSON has no Infinity.
  const finite = Object.entries(limits).flatMap(([name, limit]) =>
    limit === undefined ? [] : [[name, Math.min(limit, Number.MAX_VALUE)]],
  );
  return {
    ...pickOptions(options, SENT),
    ...(keep && { keep: patternTexts(keep) }),
    ...(keepLast && { keepLast: patternTexts(keepLast) }),
    dtd: dtdSource,
    limits: Object.fromEntries(finite),
    schema: schema?.id,
  };
}

export function checkPattern(pattern: unknown): void {
  if (typeof pattern !== "string")
    throw badOption("The pattern must be a string here, to be sent to the workers; use a mapping's read() there");
}

export async function peer<Module>(name: string, load: () => Promise<Module>): Promise<Module> {
  return importPackage(name, load).catch((error) => {
    throw error?.code === "ERR_MODULE_NOT_FOUND"
      ? badOption(`This needs the package ${name}; install it with \`npm install ${name}\``)
      : error;
  });
}
