import { messageOf, XmlError } from "../errors.js";
import { hinted, type Reason } from "../hints.js";

/**
 * A part of this library that few programs need, so that the others start sooner. The CommonJS build has
 * `require` instead of the `import()`, which Jest's sandbox would reject.
 */
export function onDemand<Module>(purpose: Reason, load: () => Promise<Module>): () => Promise<Module> {
  let loaded: Module | undefined;
  return async () => {
    try {
      loaded ??= await load();
      return loaded;
    } catch (cause) {
      const reason = hinted`The code for ${purpose} could not be loaded: ${messageOf(cause)}`;
      throw new XmlError("ERR_XML_DEPENDENCY", reason, { cause });
    }
  };
}
