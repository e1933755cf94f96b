// The options that choose a dialect of CSV.

import { badOption } from "../util/errors.js";
import { hinted, option } from "../util/hints.js";
import type { Rule } from "../util/option-rules.js";
import type { ConvertOptions } from "./options.js";

/** An option that is not set has no member here. */
export interface Dialect {
  /** One ASCII character, in the place of CSV's comma or TSV's tab. */
  readonly delimiter?: string;
  readonly decimalComma?: boolean;
  readonly excel?: boolean;
}

/** A tab is hard to type in a shell. */
const NAMES_OF_TAB = ["tab", "\\t"];

const canDelimit = (text: string): boolean =>
  text.length === 1 && text.charCodeAt(0) < 0x80 && !'"\r\n\0'.includes(text);

export const DELIMITER: Rule = [
  '"tab", or one ASCII character that is not a double quote or a line end',
  (value) => typeof value === "string" && (NAMES_OF_TAB.includes(value) || canDelimit(value)),
];

export const dialectOf = ({ delimiter, decimalComma, excel }: ConvertOptions): Dialect => ({
  ...(delimiter && { delimiter: NAMES_OF_TAB.includes(delimiter) ? "\t" : delimiter }),
  ...(decimalComma && { decimalComma }),
  ...(excel && { excel }),
});

/** For an output that is neither CSV nor TSV. */
export function refuseDialect(options: ConvertOptions, output: string): void {
  const [name] = Object.keys(dialectOf(options));
  if (name) throw badOption(hinted`${option(name)} is for CSV and TSV, and the output is ${output}`);
}
