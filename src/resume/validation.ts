// Checkpoints under a schema.

import type { Settings } from "../options/settings.js";
import { badCheckpoint } from "../source/identity.js";
import type { Validation } from "../tape/validation.js";
import type { Checkpoint } from "./format.js";

/** For whatever reads only a stretch of a document. */
export function refuseIdentities({ schema, identityConstraints }: Settings): void {
  if (schema?.hasIdentities && identityConstraints)
    throw badCheckpoint(
      "The schema has keys or IDs, which only an unbroken pass can check; to resume or split, set `identityConstraints: false`",
    );
}

export function restoreValidation(start: Checkpoint, validation: Validation, { schema }: Settings): void {
  const open = start.frames.slice(1);
  if (open.length === 0) return;
  if (!start.validation) throw badCheckpoint("The checkpoint was taken without a schema, so cannot go on under one");
  if (start.validation.schema !== schema?.id) throw badCheckpoint("The checkpoint was taken under another schema");
  validation.restore(open, start.validation.state);
}
