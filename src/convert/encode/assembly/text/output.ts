import { Bytes } from "../bytes";

/** One table's lines since they were last taken. */
@unmanaged
export class Output extends Bytes {
  table: i32 = 0;
  escapedCells: i32 = 0;
  /** Whether the host wants to see numbers that a double may not hold. */
  wantsLongNumbers: bool = false;
}
