// The program of the threads of `parallel`: it calls the user's module.

import { Records } from "../api/records.js";
import { badOption } from "../util/errors.js";
import { serve } from "./serve.js";

export default serve(async (part, module) => {
  const { default: handle, onInvalid } = await import(module as string);
  if (typeof handle !== "function") throw badOption("The module's default export must be a function");
  return {
    read: (node) => node,
    onInvalid: onInvalid && ((error, record) => onInvalid(error, record, part)),
    async run(cursor) {
      const records = new Records(cursor);
      try {
        return await handle(records, part);
      } finally {
        await records.return();
      }
    },
  };
}) as unknown;
