// The planner may skim one file several times. This gives the caller each warning once, and progress that only grows.

import type { Options } from "../engine/options/options.js";
import type { Progress } from "../input/input.js";
import type { XmlError } from "../util/errors.js";

export class Reporting {
  private readonly options: Options;
  private bytesRead = -1;
  private warnedUpTo = -1;
  /** The warnings about the whole file, which each skim would give again. */
  private readonly general = new Set<string>();

  constructor(options: Options) {
    this.options = options;
  }

  /** Each skim reads the file's first bytes again. */
  readonly onProgress = (progress: Progress): void => {
    if (progress.bytesRead <= this.bytesRead) return;
    this.bytesRead = progress.bytesRead;
    this.options.onProgress?.(progress);
  };

  /** The last skim may have scanned past its end, and warned of what it saw there. */
  forNextSkim(): Options {
    const { general, warnedUpTo, onProgress } = this;
    const earlier = new Set(general);
    const onWarning = (warning: XmlError) => {
      const { code, reason, offset } = warning;
      const isGeneral = offset === null || code === "ERR_XML_MAPPING";
      if (isGeneral ? earlier.has(reason) : offset <= warnedUpTo) return;
      if (isGeneral) general.add(reason);
      else this.warnedUpTo = Math.max(this.warnedUpTo, offset);
      this.options.onWarning?.(warning);
    };
    return { onProgress, onWarning };
  }
}
