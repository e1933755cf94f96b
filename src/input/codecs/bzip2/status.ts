// What a step of the decoder answers. Both AssemblyScript and TypeScript read this file.

export enum Status {
  /** The block is whole and its checksum right: its bytes can be taken. */
  Block,
  NeedsInput,
  StreamEnd,
  Randomised,
  BadBlock,
  BadChecksum,
}
