import type { Records } from "../read/records.js";
import type { PartInfo } from "../scale/task.js";
import type { Node } from "../tree/node.js";
import { type Findings, noFindings } from "./findings.js";
import { type FormatFlags, formatOf } from "./formats.js";
import { type FormattedPart, formatPart, type PartData } from "./part.js";

export { onInvalid } from "./part.js";

export default async function extractPart(records: Records<Node>, part: PartInfo): Promise<FormattedPart<Findings>> {
  const { recipe } = part.data as PartData<[string, FormatFlags]>;
  return formatPart(records, part, await formatOf(...recipe), noFindings());
}
