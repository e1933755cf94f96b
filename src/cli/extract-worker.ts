// What each thread of `extract --jobs` does with a part.

import type { Checkpoint } from "../checkpoint/format.js";
import { XmlError } from "../errors.js";
import type { PartInfo } from "../scale/task.js";
import type { Node } from "../tree/node.js";
import { type Findings, noFindings } from "./findings.js";
import { type FormatFlags, formatOf } from "./formats.js";

export interface FormattedPart {
  readonly text: string;
  readonly count: number;
  readonly findings: Findings;
  readonly to: Checkpoint | null;
  /** It is given rather than thrown, so that all records before it are still printed. */
  readonly fault: XmlError | null;
}

export default async function formatPart(records: AsyncIterable<Node>, { to, data }: PartInfo): Promise<FormattedPart> {
  const format = formatOf(...(data as [string, FormatFlags]));
  const texts: string[] = [];
  const findings = noFindings();
  let fault: XmlError | null = null;
  try {
    for await (const record of records) texts.push(format.textOf(format.reader.read(record), findings));
  } catch (error) {
    if (!(error instanceof XmlError)) throw error;
    fault = { ...error };
  }
  return { text: texts.join(""), count: texts.length, findings, to, fault };
}
