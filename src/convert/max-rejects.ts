// The option `maxRejects`: a count, or a share of all records such as "2.5%".

import { XmlError } from "../util/errors.js";
import { hasHint, hinted, option } from "../util/hints.js";
import type { ConvertOptions } from "./options.js";
import type { Tally } from "./statistics.js";

type Most = ConvertOptions["maxRejects"];

export const isCountOrShare = (value: unknown): boolean =>
  typeof value === "string"
    ? /^\d+(\.\d+)?%$/.test(value) && Number.parseFloat(value) <= 100
    : value === Infinity || (Number.isInteger(value) && (value as number) >= 0);

const tooMany = (amount: string, most: Most): XmlError =>
  new XmlError(
    "ERR_XML_LIMIT",
    hinted`Too many rejects: ${amount}, and ${option("maxRejects")} allows ${String(most)}`,
  );

export const isTooManyRejects = (error: unknown): boolean =>
  error instanceof XmlError && error.code === "ERR_XML_LIMIT" && hasHint(error, "option", "maxRejects");

export const isPastCount = (rejected: number, most: Most): boolean => typeof most === "number" && rejected > most;

export function checkCount(rejected: number, most: Most): void {
  if (isPastCount(rejected, most)) throw tooMany(`${rejected} so far`, most);
}

/** Call it when all is read, since only then is a share known. */
export function checkTotal({ count, rejected }: Pick<Tally, "count" | "rejected">, most: Most): void {
  checkCount(rejected, most);
  const all = count + rejected;
  if (typeof most === "string" && (100 * rejected) / all > Number.parseFloat(most))
    throw tooMany(`${rejected} of ${all}`, most);
}
