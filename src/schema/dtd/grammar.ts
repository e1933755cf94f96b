// A DTD that is loaded as a schema.

import { Cursor } from "../../backends/prolog/cursor.js";
import { Dtd } from "../../backends/prolog/dtd.js";
import { quoted, XmlError } from "../../util/errors.js";
import { hinted } from "../../util/hints.js";
import { DEFAULT_LIMITS } from "../../util/limits.js";
import { badSchema, type Files, type SchemaFile } from "../files.js";
import type { Grammar } from "../schema.js";
import { DtdChecker } from "./checker.js";
import { type DtdError, DtdReader, positionOf } from "./reader.js";

const rejection = ({ reason, location }: DtdError): XmlError =>
  badSchema(reason, { ...positionOf(location), source: location.file?.name });

async function read(reader: DtdReader, root: SchemaFile, files: Files): Promise<void> {
  try {
    for (const parameter of reader.externalSubset(root)) {
      const found = await files.open(parameter.declaredIn ?? root, parameter.systemId, parameter.publicId);
      if ("failure" in found)
        throw new XmlError(
          "ERR_XML_ENTITY",
          hinted`The entity ${quoted(`%${parameter.name}`)} is needed, but ${found.failure}`,
        );
      parameter.file = found;
    }
  } catch (error) {
    if (!(error instanceof XmlError) || error.code === "ERR_XML_SCHEMA") throw error;
    throw rejection({ reason: error, location: reader.location });
  }
}

export async function dtdGrammar(files: Files): Promise<Grammar> {
  const reader = new DtdReader(new Cursor(""), new Dtd(DEFAULT_LIMITS), DEFAULT_LIMITS);
  await read(reader, files.roots[0], files);
  const { declarations, errors } = reader;
  declarations.finish();
  if (errors.length > 0) throw rejection(errors[0]);
  const rules = { declarations, root: null, isStandalone: false, id: null };
  return {
    language: "dtd",
    hasIdentities: declarations.hasIdentities,
    entities: declarations.dtd,
    checker: (document) => new DtdChecker(document, () => rules),
  };
}
