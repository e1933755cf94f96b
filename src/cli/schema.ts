// What `--schema` names. Only a command that has the flag loads this.

import { badOption, messageOf, rewordError, XmlError } from "../base/errors.js";
import type { Hint } from "../base/hints.js";
import type { Options } from "../options/options.js";
import { loadSchema } from "../schema/load.js";
import type { Schema } from "../schema/schema.js";
import { flagWords } from "./flag-words.js";
import { addressOf, type SchemaFlags } from "./flags.js";
import type { OutputFlags } from "./printer.js";

type Flags = SchemaFlags & OutputFlags & { jobs?: number; limit?: number };

function checkIdentities(schema: Schema, flags: Flags): void {
  const { resume, jobs = 1, limit, identityConstraints } = flags;
  const flag = resume ? "--resume" : jobs > 1 && limit === undefined ? "--jobs" : null;
  if (flag && identityConstraints && schema.hasIdentities)
    throw badOption(
      `The schema has keys or IDs, which only an unbroken pass can check; ${flag} needs --no-identity-constraints`,
    );
}

/** What helps with a folder or an archive of documents does not with one of schemas. */
const SCHEMA_ADVICE = new Map([
  ["files", "name its main XSD"],
  ["entry", "unpack it, and name its main XSD"],
]);

const schemaWords = (hint: Hint): string => (hint.kind === "option" && SCHEMA_ADVICE.get(hint.name)) || flagWords(hint);

export async function schemaOf(flags: Flags, { http, signal }: Options): Promise<Schema> {
  // The headers are for the document's origin.
  const loading = loadSchema((flags.schema ?? []).map(addressOf), { http: { ...http, headers: {} }, signal });
  const schema = await loading.catch((error) => {
    if (error instanceof XmlError && error.code === "ERR_XML_SCHEMA") throw error;
    const message = messageOf(error instanceof XmlError ? rewordError(error, schemaWords) : error);
    throw badOption(`The schema cannot be read: ${message}`);
  });
  checkIdentities(schema, flags);
  return schema;
}
