import type { XmlErrorDetails } from "../../../base/errors.js";
import { badSchema } from "../../files.js";

const MOST_STEPS = 5_000_000;

/** Ends the check of a content model that would take too long. */
export class Effort {
  private steps = 0;
  private readonly place: XmlErrorDetails;

  constructor(place: XmlErrorDetails) {
    this.place = place;
  }

  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MOST_STEPS)
      throw badSchema(
        `The content model is too intricate: checking it takes more than ${MOST_STEPS} steps`,
        this.place,
      );
  }
}
