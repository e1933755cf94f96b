// The part of Standard Schema, version 1, that is needed to validate: https://standardschema.dev

import { isPromise } from "../api/parse.js";
import { badOption } from "../util/errors.js";

type Outcome<Output> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly { readonly message: string }[] };

/** A validator from a library such as Zod or Valibot. As a converter, it gets the text and must be synchronous. */
export interface StandardSchema<Output = unknown> {
  readonly "~standard": {
    readonly validate: (value: unknown) => Outcome<Output> | Promise<Outcome<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

export const isSchema = (value: unknown): value is StandardSchema => "~standard" in Object(value);

export function validate(schema: StandardSchema, text: string): unknown {
  const outcome = schema["~standard"].validate(text);
  if (isPromise(outcome)) return outcome;
  if (outcome.issues) throw new RangeError(outcome.issues.map((issue) => issue.message).join("; "));
  return outcome.value;
}

export function rejectPromise(promise: PromiseLike<unknown>): never {
  promise.then(null, () => {});
  throw badOption("A converter or schema must not be asynchronous; do such checks on the rows");
}
