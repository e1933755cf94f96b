/** A destination once it is open. Its calls come one at a time, and none after `commit` or `discard`. */
export interface Outlet {
  /** Settles when the destination has taken the bytes. */
  write(bytes: Uint8Array): Promise<void>;
  /** All is written. */
  commit(): Promise<void>;
  /** What is written is not whole. */
  discard(reason: unknown): Promise<void>;
}
