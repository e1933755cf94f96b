export { doctype } from "./dtd/doctype.js";
export type { LoadOptions, Locate } from "./files.js";
export { loadSchema } from "./load.js";
export type { Schema, SchemaMappingOptions } from "./schema.js";
export {
  type AnySchema,
  type ErrorHandler,
  type ValidateOptions,
  type ValidationSummary,
  validate,
} from "./validate.js";
