import { orderOf } from "../../input/documents.js";
import { otherFile } from "../../input/identity.js";
import type { Limits } from "../../util/limits.js";
import type { Resumption } from "../pump/resumption.js";
import type { Checkpoint } from "./format.js";
import { restoredDtd } from "./saved.js";

/** Reading begins at `start`, in a source that must be that of all `given`. */
export function resumptionOf(
  start: Checkpoint | null,
  given: readonly (Checkpoint | null)[],
  limits: Limits,
): Resumption | null {
  const checkpoints = given.filter((checkpoint) => checkpoint !== null);
  if (checkpoints.length === 0) return null;
  const open = start?.frames.slice(1) ?? [];
  return {
    start: start?.document,
    positions: checkpoints.flatMap(({ document }) => document ?? []),
    offset: start?.position.offset ?? 0,
    isInside: Boolean(start?.frames.length),

    readsMany(mayBeMany, mustBeMany) {
      // In a checkpoint of one document, an `entry` that looks like a glob was an exact name.
      const hasMany = mayBeMany && (mustBeMany || checkpoints.every(({ document }) => document));
      if (checkpoints.every(({ document }) => Boolean(document) === hasMany)) return hasMany;
      throw otherFile(
        hasMany ? "it was one document, and this is { files }" : "it had many documents, and this is one",
      );
    },

    chunksOf(input, position, isFirst) {
      const here = checkpoints.filter(({ document }) => !position || (document && orderOf(document, position) === 0));
      const from = isFirst ? start : null;
      const fingerprints = here.map(({ source }) => source);
      return here.length > 0
        ? input.chunksFrom(from?.position.offset ?? 0, from?.source.tail ?? null, fingerprints)
        : null;
    },

    restore(scanner, prolog, validation) {
      if (start?.isXml11) prolog.isXml11 = true;
      if (start?.dtd) prolog.dtd = restoredDtd(start.dtd, limits);
      if (!start?.frames.length) return;
      if (open.length > 0) validation?.restore(open, start.validation?.state);
      scanner.resume?.(
        start.position,
        open.map(({ written }) => written),
        open.map(({ attributes }) => attributes),
      );
    },
  };
}
