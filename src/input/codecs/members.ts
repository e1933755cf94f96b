// A compressed file is one or more whole streams, its members, and then perhaps other bytes.

import { XmlError } from "../../util/errors.js";
import { LONGEST_SIGNATURE, startsAs } from "../compression.js";
import type { Chunks } from "../peek.js";
import type { CodecContext } from "./context.js";
import { decodeFlushing } from "./flushing.js";
import type { Lookahead } from "./lookahead.js";
import { Tail } from "./tail.js";

/** Reads the rest of the input, and returns the warning that it deserves. */
export async function readTail(input: Lookahead, mostBytes: number): Promise<XmlError | null> {
  const tail = new Tail(input.format);
  while (await input.has(1)) {
    tail.add(await input.take(input.bytes.length));
    if (tail.length > mostBytes)
      throw new XmlError("ERR_XML_LIMIT", `What follows the ${input.format} data is longer than limits.inputBytes`);
  }
  return tail.end();
}

export async function* members(
  input: Lookahead,
  context: Pick<CodecContext, "limits" | "onWarning">,
  readMember: (input: Lookahead) => Chunks,
): AsyncGenerator<Uint8Array> {
  do {
    yield* readMember(input);
    await input.has(LONGEST_SIGNATURE);
  } while (startsAs(input.format, input.bytes));
  const warning = await readTail(input, context.limits.inputBytes);
  if (warning) context.onWarning?.(warning);
}

/**
 * For a library that must see nothing but whole members. `readMember` yields one member's bytes, or throws. Errors and
 * warnings are held back until the library has decoded all that came before them.
 */
export async function* decodeMembers(
  input: Lookahead,
  context: CodecContext,
  readMember: (input: Lookahead) => Chunks,
  decode: (members: Chunks) => Chunks,
): AsyncGenerator<Uint8Array> {
  const warnings: XmlError[] = [];
  const framed = members(input, { ...context, onWarning: (warning) => warnings.push(warning) }, readMember);
  yield* decodeFlushing(framed, decode);
  for (const warning of warnings) context.onWarning?.(warning);
}
