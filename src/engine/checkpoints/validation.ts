// Checkpoints under a schema.

import { badCheckpoint } from "../../input/identity.js";
import { hinted, optionAdvice } from "../../util/hints.js";
import type { Settings } from "../options/settings.js";
import type { Checkpoint } from "./format.js";

/** The `onIdentities` of a reading that sees only part of a document. It throws at once if the schema has any. */
export function refuseIdentities({ schema, identityConstraints }: Settings): (() => never) | undefined {
  if (!identityConstraints) return undefined;
  const refuse = () => {
    throw badCheckpoint(
      hinted`The schema has keys or IDs, which only an unbroken pass can check; to resume or split, ${optionAdvice("identityConstraints", "set `identityConstraints: false`")}`,
    );
  };
  return schema?.hasIdentities ? refuse() : refuse;
}

export function checkSchema({ frames, dtd, validation }: Checkpoint, { schema, keepsDoctype }: Settings): void {
  // After a root nothing is open, but its DOCTYPE may serve the next.
  if (!schema || (frames.length <= 1 && !(keepsDoctype && dtd))) return;
  if (!validation) throw badCheckpoint("The checkpoint was taken without a schema, so cannot go on under one");
  if (validation.schema !== schema.id) throw badCheckpoint("The checkpoint was taken under another schema");
}
