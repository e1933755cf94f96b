// The printed bytes.
//
// All of the printer's memory is set aside beforehand, since growing it would empty the host's view of the tape. What
// does not fit is declined.

import { DECLINED, OUTPUT_FULL, PRINTED } from "../../print-codes";

const CAPACITY: i32 = 192 << 10;
/** Room for the few bytes that are written between two checks. */
const SLACK: i32 = 64;

export const OUTPUT: usize = memory.data(CAPACITY + SLACK, 16);
const LIMIT: usize = OUTPUT + CAPACITY;

export namespace output {
  export let at: usize = OUTPUT;
  /** Of the record being printed. Once it has failed, what is written counts for nothing. */
  export let status: i32 = PRINTED;
}

export function decline(): void {
  output.status = DECLINED;
}

export function hasRoom(end: usize): bool {
  if (end <= LIMIT) return true;
  if (output.status === PRINTED) output.status = OUTPUT_FULL;
  return false;
}

export function put(byte: u32): void {
  if (hasRoom(output.at)) store<u8>(output.at++, byte);
}

export function putNull(): void {
  if (!hasRoom(output.at)) return;
  store<u32>(output.at, 0x6c6c756e);
  output.at += 4;
}

/** For a few bytes, with padding after them. */
export function putBytes(from: usize, length: usize): void {
  const at = output.at;
  if (!hasRoom(at + length)) return;
  for (let done: usize = 0; done < length; done += 16) v128.store(at + done, v128.load(from + done));
  output.at = at + length;
}
