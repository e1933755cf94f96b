import { createRequire } from "node:module";
import type { SingleBar } from "cli-progress";
import type { Progress } from "../index.js";

/** Loaded only here, since most runs show no bar. */
const cliProgress = (): typeof import("cli-progress") => createRequire(import.meta.url)("cli-progress");

/** A job that is over sooner shows no bar. */
const DELAY = 300;

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0);

export class ProgressBar {
  private startedAt = performance.now();
  private firstBytes: number | null = null;
  private lastBytes = 0;
  private bar: SingleBar | null = null;

  update({ bytesRead, totalBytes }: Progress): void {
    // The source is being read a second time.
    if (bytesRead < this.lastBytes) [this.startedAt, this.firstBytes] = [performance.now(), null];
    this.lastBytes = bytesRead;
    this.firstBytes ??= bytesRead;
    const elapsed = performance.now() - this.startedAt;
    if (elapsed < DELAY) return;
    const perSecond = ((bytesRead - this.firstBytes) / elapsed) * 1000;
    const left = Math.ceil(((totalBytes ?? 0) - bytesRead) / perSecond);
    const shown = {
      read: megabytes(bytesRead),
      rate: megabytes(perSecond),
      left: !Number.isFinite(left) ? "?" : left < 120 ? `${left} s` : `${Math.round(left / 60)} min`,
    };
    if (!this.bar) {
      const format = totalBytes
        ? `{bar} {percentage}%  {read} of ${megabytes(totalBytes)} MB  {rate} MB/s  {left} left`
        : "{read} MB  {rate} MB/s";
      const look = { barsize: 24, barCompleteChar: "█", barIncompleteChar: "░", linewrap: true };
      this.bar = new (cliProgress().SingleBar)({ format, stream: process.stderr, clearOnComplete: true, ...look });
      this.bar.start(totalBytes ?? 0, bytesRead, shown);
    }
    this.bar.update(bytesRead, shown);
  }

  /** Takes the bar off the screen. The next update brings it back. */
  clear(): void {
    this.bar?.stop();
    this.bar = null;
  }
}
