import { Pump } from "./pump.js";

export class SyncPump extends Pump {
  private readonly chunks = this.input.chunksSync();

  /** The read loop, for input that needs no waiting. `consume` uses up the builder's tape. */
  drive(consume: () => void): void {
    while (this.turn() || this.fill()) consume();
  }

  /** Gives the backend more input; false when there is no more. */
  private fill(): boolean {
    if (this.hasEnded) return false;
    const { dtd, signal } = this.settings;
    signal?.throwIfAborted();
    const scanner =
      this.scanner ??
      this.begin(dtd ? Array.from(this.dtdInput(dtd).chunksSync(), (chunk) => new Uint8Array(chunk)) : []);
    try {
      this.excerpts?.giveBack();
      this.accept(scanner, this.chunks.next());
    } catch (error) {
      this.fail(scanner, error);
    }
    return true;
  }

  close(): void {
    this.release();
    this.chunks.return(undefined);
  }
}
