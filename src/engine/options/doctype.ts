// What `schema: "doctype"` stands for. Its code is loaded when a reading first needs it.

import { badOption } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { onDemand } from "../../util/runtime/on-demand.js";
import type { Validator } from "./validator.js";

const load = onDemand("validation", () => import("../../schema/dtd/doctype.js"));

/** It is its own id, since it has no files. */
export const DOCTYPE: Validator = {
  "~schema": true,
  language: "dtd",
  id: "doctype",
  hasIdentities: false,
  begin() {
    throw badOption(
      hinted`parseSync cannot load the code for ${option("schema", '"doctype"')}; import \`doctype\` from "xml-node-stream/schema", and pass that`,
    );
  },
};

export const validatorOf = (schema: Validator | "doctype" | null = null): Validator | null =>
  schema === "doctype" ? DOCTYPE : schema;

export const loadDoctype = async (): Promise<Validator> => (await load()).doctype;
