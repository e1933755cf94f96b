import type { XmlError } from "../base/errors.js";
import { badOption } from "../base/errors.js";
import { hinted, option } from "../base/hints.js";
import { AMOUNT } from "../base/option-rules.js";
import type { Options } from "../options/options.js";
import { settingsOf } from "../options/settings.js";
import { AsyncPump } from "../pump/async-pump.js";
import { originOf, type Source } from "../source/source.js";
import { NO_TAG } from "../tree/builder.js";

export interface ValidateOptions extends Omit<Options, "schema" | "onInvalid" | "onBroken"> {
  /** Reading stops at this many errors; 100 unless set. */
  maxErrors?: number | undefined;
}

/** Thrown to leave a tape, which could hold thousands of errors more. */
const ENOUGH = Symbol("enough");

/** The invalid places, in order. It rejects if the source is not well-formed. */
export async function validate(
  source: Source,
  schema: NonNullable<Options["schema"]>,
  options: ValidateOptions = {},
): Promise<XmlError[]> {
  if (!schema) throw badOption('validate needs a schema, which loadSchema gives, or "doctype"');
  const pump = new AsyncPump(originOf(source), settingsOf({ ...options, schema }, { maxErrors: AMOUNT }));
  const { maxErrors = 100 } = options;
  if (maxErrors < 1) throw badOption(hinted`${option("maxErrors")} must be at least 1`);
  const { builder } = pump;
  builder.throwsFaults = false;
  pump.beforeFault = () => {
    if (builder.faults.length >= maxErrors) throw ENOUGH;
  };
  try {
    do {
      while (builder.advance(false) !== NO_TAG) builder.skip();
    } while (builder.faults.length < maxErrors && (pump.turn() || (await pump.fill())));
  } catch (error) {
    if (error !== ENOUGH) throw error;
  } finally {
    await pump.close();
  }
  return builder.faults.slice(0, maxErrors).map(({ error }) => error);
}
