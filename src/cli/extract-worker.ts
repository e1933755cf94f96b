import type { Format } from "../convert/format.js";
import type { Records } from "../read/records.js";
import type { PartInfo } from "../scale/task.js";
import type { Node } from "../tree/node.js";
import { type Findings, noFindings } from "./findings.js";
import { type FormatFlags, formatOf } from "./formats.js";
import { type FormattedPart, formatPart, type PartData } from "./part.js";

export { onInvalid } from "./part.js";

/** A thread serves one command. */
let format: Format<Findings> | undefined;

export default async function extractPart(records: Records<Node>, part: PartInfo): Promise<FormattedPart<Findings>> {
  const { recipe } = part.data as PartData<[string, FormatFlags]>;
  format ??= await formatOf(...recipe);
  return formatPart(records, part, format, noFindings());
}
