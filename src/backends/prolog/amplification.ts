import { type Limits, MIB, overLimit } from "../../util/limits.js";

const FREE_BYTES = 8 * MIB;

/** Entering an entity with markup is as much work as copying this much, however short it is. */
export const MIN_MARKUP_COST = 128;

/** Keeps what entities expand to in proportion to the input. */
export class Amplification {
  private expanded = 0;
  private readonly limits: Limits;

  constructor(limits: Limits) {
    this.limits = limits;
  }

  charge(bytes: number, bytesRead: number): void {
    this.expanded += bytes;
    if (this.expanded > FREE_BYTES && this.expanded > bytesRead * this.limits.entityAmplification) {
      throw overLimit(this.limits, "entityAmplification");
    }
  }
}
