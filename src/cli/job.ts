import { constants } from "node:os";
import { escapeControls, type Options, XmlError } from "../index.js";
import { StandardOutputClosed } from "./closed-pipe.js";
import { messageOf } from "./errors.js";
import { withFlags } from "./flag-words.js";
import { optionsOf, type SchemaFlags, type SharedFlags } from "./flags.js";
import { ProgressBar } from "./progress.js";
import { excerptLines } from "./terminal.js";

const BAD_INPUT = 1;
export const BAD_CALL = 2;

const CODES_OF_A_BAD_CALL = ["ERR_XML_OPTION", "ERR_XML_SELECTOR", "ERR_XML_BACKEND", "ERR_XML_SCHEMA"];
const MAX_WARNINGS = 20;

/** What every command has around it: its options, progress, warnings, signals, and how it ends. */
export class Job {
  readonly options: Options;
  private readonly flags: SharedFlags & SchemaFlags;
  private readonly bar: ProgressBar | null;
  private readonly aborter = new AbortController();
  private warnings = 0;
  private hasRead = false;

  /** With `printsRecords`, a bar would be drawn among them when both go to the terminal. */
  constructor(flags: SharedFlags & SchemaFlags, printsRecords = false) {
    this.flags = flags;
    this.bar = process.stderr.isTTY && !(printsRecords && process.stdout.isTTY) ? new ProgressBar() : null;
    this.options = {
      ...optionsOf(flags),
      signal: this.aborter.signal,
      onWarning: (warning) => ++this.warnings <= MAX_WARNINGS && this.warn(warning),
      onProgress: (progress) => {
        this.hasRead = true;
        this.bar?.update(progress);
      },
    };
  }

  /** Does the work, prints the text that it gives, and sets the exit code. */
  async run(work: (job: Job) => Promise<string>): Promise<void> {
    for (const signal of ["SIGINT", "SIGTERM"] as const) process.once(signal, () => this.aborter.abort(signal));
    try {
      if (this.flags.schema) await this.loadSchema();
      const text = await work(this);
      this.bar?.clear();
      if (text) process.stdout.write(escapeControls(text));
    } catch (error) {
      this.bar?.clear();
      this.fail(error);
    }
    if (this.warnings > MAX_WARNINGS) this.say(`warning: ${this.warnings - MAX_WARNINGS} more errors were repaired`);
  }

  private async loadSchema(): Promise<void> {
    const { flags, options } = this;
    const isDoctype = flags.schema?.join() === "doctype";
    options.schema = isDoctype ? "doctype" : await (await import("./schema.js")).schemaOf(flags, options);
    options.identityConstraints = flags.identityConstraints;
  }

  say(message: string, excerpt = ""): void {
    this.bar?.clear();
    process.stderr.write(`${escapeControls(message)}\n${excerpt}`);
  }

  warn(warning: XmlError): void {
    this.say(`warning: ${withFlags(warning).message}`);
  }

  /** Says what is wrong, and sets the exit code. */
  fail(error: unknown): void {
    process.exitCode = this.exitCodeOf(error);
    if (this.aborter.signal.aborted || process.exitCode === 0) return;
    const isOfCheckpoint = error instanceof XmlError && error.code === "ERR_XML_CHECKPOINT" && "resume" in this.flags;
    const message = isOfCheckpoint
      ? `${withFlags(error).reason}. To start again, delete the output's .checkpoint file`
      : messageOf(error instanceof XmlError ? withFlags(error) : error);
    const excerpt = error instanceof XmlError && error.excerpt;
    this.say(`error: ${message}`, excerpt ? excerptLines(excerpt) : "");
  }

  isBadInput(error: unknown): boolean {
    return this.exitCodeOf(error) === BAD_INPUT;
  }

  private exitCodeOf(error: unknown): number {
    const { signal } = this.aborter;
    if (signal.aborted) return 128 + constants.signals[signal.reason as "SIGINT"];
    if (error instanceof StandardOutputClosed) return 0;
    if (!(error instanceof XmlError)) return BAD_INPUT;
    return CODES_OF_A_BAD_CALL.includes(error.code) || (error.code === "ERR_XML_ENCODING" && !this.hasRead)
      ? BAD_CALL
      : BAD_INPUT;
  }
}
