// A job holds its schema, so that nothing else need be kept in Redis for as long as the job is.

import { brotliCompressSync, brotliDecompressSync, constants } from "node:zlib";
import type { Options } from "../engine/options/options.js";
import type { Schema } from "../schema/schema.js";
import type { JobTask } from "./part-job.js";
import { filesOfSchema, schemaFrom } from "./portable.js";

const MAX_CACHED = 16;
/** The best quality would take seconds for a large schema. */
const QUICKLY = { params: { [constants.BROTLI_PARAM_QUALITY]: 9 } };

export function packedSchema(options: Options): Pick<JobTask, "schemaFiles"> {
  const files = filesOfSchema(options);
  return files ? { schemaFiles: brotliCompressSync(JSON.stringify(files), QUICKLY).toString("base64") } : {};
}

/** Gives the function with which one worker finds each job's schema. */
export function schemaCache(): (job: JobTask) => Promise<Options["schema"]> {
  const schemas = new Map<string, Promise<Schema>>();
  return async ({ options: { schema: id }, schemaFiles = "" }) => {
    if (id === undefined || id === "doctype") return id;
    if (!schemas.has(id)) {
      if (schemas.size === MAX_CACHED) schemas.clear();
      schemas.set(id, schemaFrom(JSON.parse(brotliDecompressSync(Buffer.from(schemaFiles, "base64")).toString())));
    }
    return schemas.get(id);
  };
}
