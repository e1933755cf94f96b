/** Whoever reads the records from standard output has had enough, as `head` does. That is no failure. */
export class StandardOutputClosed extends Error {}
