import type { XmlErrorDetails } from "../../../util/errors.js";
import { badSchema } from "../../files.js";

const MAX_PATTERNS = 1_000_000;
const MAX_STEPS = 20_000_000;

/** Limits compilation. A small schema can demand exponential work, as when each file includes the next one twice. */
export class Effort {
  private patterns = 0;
  private steps = 0;

  build(patterns: number, position: XmlErrorDetails): void {
    this.patterns += patterns;
    if (this.patterns > MAX_PATTERNS)
      throw badSchema(`With its includes written out, the schema has more than ${MAX_PATTERNS} patterns`, position);
  }

  check(steps: number, position: XmlErrorDetails): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS) throw badSchema(`The schema takes more than ${MAX_STEPS} steps to check`, position);
  }
}
