// What `extract` notices in its records, and the warnings that come of it.

import { quoted } from "../base/errors.js";
import { isBlank } from "../base/grammar.js";
import { addCaveats, type Caveats, noCaveats } from "../convert/caveats.js";
import type { Node } from "../tree/node.js";
import type { Job } from "./job.js";
import type { Tally, Watcher } from "./printing.js";

/** Plain data: threads send it, and `--resume` stores it. */
export interface Findings extends Caveats {
  /** For each field, whether some record has had a match. */
  readonly matched: boolean[];
  /** The path of the first element whose words were parted from its children. */
  prose: string | null;
}

export const noFindings = (): Findings => ({ matched: [], prose: null, ...noCaveats() });

export function proseIn(record: Node): string | null {
  for (const element of record.traverse()) if (!element.isLeaf && !isBlank(element.value ?? "")) return element.path;
  return null;
}

export class Warner implements Watcher<Findings> {
  readonly findings: Findings;
  private readonly job: Job;
  /** Whether an earlier run wrote records, and stored no findings about them. */
  private readonly isPartial: boolean;
  private readonly earlierCount: number;
  private hasWarnedOfProse = false;

  constructor(job: Job, earlier: Findings | undefined, earlierCount: number) {
    this.job = job;
    // Earlier releases stored no caveats.
    this.findings = { ...noFindings(), ...earlier };
    this.isPartial = !earlier && earlierCount > 0;
    this.earlierCount = earlierCount;
  }

  get findingsToStore(): Findings | undefined {
    return this.isPartial ? undefined : structuredClone(this.findings);
  }

  add({ matched, prose, ...caveats }: Findings): void {
    addCaveats(this.findings, caveats);
    for (const [index, hasMatched] of matched.entries()) this.findings.matched[index] ||= hasMatched;
    this.findings.prose ??= prose;
  }

  /** The warning of prose does not wait for the end, which `| head` never lets come. */
  afterRecords(): void {
    const { prose } = this.findings;
    if (prose === null || this.hasWarnedOfProse) return;
    this.hasWarnedOfProse = true;
    this.job.say(
      `warning: ${prose} has elements among its words, and "#text" leaves their words out. ` +
        "Name it with -f to get its whole text, or use --format xml",
    );
  }

  warnAtEnd({ count, rejected }: Tally, fieldNames: readonly string[]): void {
    const { job, findings, isPartial } = this;
    this.afterRecords();
    if (count + rejected === 0)
      job.say("warning: Nothing matches the pattern; `outline` shows the paths that there are");
    if (count === (isPartial ? this.earlierCount : 0)) return;
    const records = isPartial ? "no record since the run was resumed" : "no record";
    for (const name of fieldNames.filter((_, index) => !findings.matched[index]))
      job.say(`warning: The field ${quoted(name)} matched in ${records}; \`outline\` shows the paths that there are`);
  }
}
