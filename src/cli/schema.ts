// What `--schema` names. Only a command that has the flag loads this.

import { type Hint, type Options, rewordError, XmlError } from "../index.js";
import { loadSchema, type Schema } from "../schema/index.js";
import { badCall, messageOf } from "./errors.js";
import { flagWords } from "./flag-words.js";
import { addressOf, type SchemaFlags } from "./flags.js";

type Flags = SchemaFlags & { resume?: boolean; jobs?: number; limit?: number };

function checkIdentities(schema: Schema, flags: Flags): void {
  const { resume, jobs = 1, limit, identityConstraints } = flags;
  const flag = resume ? "--resume" : jobs > 1 && limit === undefined ? "--jobs" : null;
  if (flag && identityConstraints && schema.hasIdentities)
    throw badCall(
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
    throw badCall(`The schema cannot be read: ${message}`);
  });
  checkIdentities(schema, flags);
  return schema;
}
