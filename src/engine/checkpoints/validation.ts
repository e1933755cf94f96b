// Checkpoints under a schema.

import { badCheckpoint } from "../../input/identity.js";
import { hinted, optionAdvice } from "../../util/hints.js";
import type { Settings } from "../options/settings.js";
import type { Pump } from "../pump/pump.js";
import type { Checkpoint } from "./format.js";

/** For whatever reads only a stretch of a document. */
export function refuseIdentities(pump: Pump): void {
  const { schema, identityConstraints } = pump.settings;
  if (!identityConstraints) return;
  pump.onIdentities = () => {
    throw badCheckpoint(
      hinted`The schema has keys or IDs, which only an unbroken pass can check; to resume or split, ${optionAdvice("identityConstraints", "set `identityConstraints: false`")}`,
    );
  };
  if (schema?.hasIdentities) pump.onIdentities();
}

export function checkSchema({ frames, dtd, validation }: Checkpoint, { schema, keepsDoctype }: Settings): void {
  // After a root nothing is open, but its DOCTYPE may serve the next.
  if (!schema || (frames.length <= 1 && !(keepsDoctype && dtd))) return;
  if (!validation) throw badCheckpoint("The checkpoint was taken without a schema, so cannot go on under one");
  if (validation.schema !== schema.id) throw badCheckpoint("The checkpoint was taken under another schema");
}
