import type { XmlErrorDetails } from "../../../util/errors.js";
import { badSchema } from "../../files.js";

const MAX_STEPS = 5_000_000;
const TOO_MANY_STEPS = `The content model is too intricate: checking it takes more than ${MAX_STEPS} steps`;

/** Ends the check of a content model that would take too long. */
export class Effort {
  private steps = 0;
  private readonly position: XmlErrorDetails;

  constructor(position: XmlErrorDetails) {
    this.position = position;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS) throw badSchema(TOO_MANY_STEPS, this.position);
  }
}
