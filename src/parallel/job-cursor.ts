import { NOTHING, RecordCursor } from "../api/record-cursor.js";
import { readersOf } from "../api/row-readers.js";
import type { Options } from "../engine/options/options.js";
import type { Settings } from "../engine/options/settings.js";
import { originOf } from "../input/source.js";
import { digestOfPart, PartCheck } from "./part-bytes.js";
import type { PartJob } from "./part-job.js";
import { brokenOptions } from "./portable.js";

/** Milliseconds for which records may be handed out without a pause. */
const LONGEST_TURN = 20;

/** A job's records. Their bytes are checked, and a handler that never waits is made to `pause` between them. */
export class JobCursor extends RecordCursor {
  private readonly job: PartJob;
  private readonly check: PartCheck | undefined;
  private readonly pause: () => Promise<void>;
  private pausedAt = Date.now();

  constructor(job: PartJob, settings: Settings, pause: () => Promise<void>, onInvalid: Options["onInvalid"]) {
    const check = job.digest === undefined ? undefined : new PartCheck(job, job.digest);
    const options = { from: job.from, to: job.to, onInvalid, ...brokenOptions(job.passesBroken) };
    super(originOf(job.source), readersOf(job.pattern), settings, options, { listener: check });
    this.job = job;
    this.pause = pause;
    this.check = check;
  }

  private get mustPause(): boolean {
    return Date.now() - this.pausedAt > LONGEST_TURN;
  }

  override take(): unknown {
    return this.mustPause ? NOTHING : super.take();
  }

  override async next(): Promise<unknown> {
    let row: unknown = NOTHING;
    await this.drive(async () => {
      if (this.mustPause) {
        await this.pump.unlessAborted(this.pause());
        this.pausedAt = Date.now();
      }
      row = super.take();
      return row !== NOTHING;
    });
    if (row !== NOTHING) return row;
    if (this.job.to) await this.verify();
    else this.check?.settle();
    return NOTHING;
  }

  /** Checks the bytes of a reading that has stopped short of their end. */
  async verify(): Promise<void> {
    const { check, job, pump } = this;
    if (check?.isOpen) check.settle(await digestOfPart(originOf(job.source), pump.settings, job));
  }
}
