// Telling a tar by its first header, without the code that reads one.

export const BLOCK = 512;
/** Where a header names its format. */
export const MAGIC = 257;
export const USTAR = [0x75, 0x73, 0x74, 0x61, 0x72];
const LESS_THAN = 0x3c;

export const showsTar = (head: Uint8Array): boolean => head.length >= BLOCK || head.includes(LESS_THAN);

/** No text in 8 bits has a zero, and none in more has these letters side by side. */
export const isTar = (head: Uint8Array): boolean =>
  USTAR.every((byte, index) => head[MAGIC + index] === byte) && head.subarray(0, BLOCK).includes(0);
