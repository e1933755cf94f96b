import { messageOf, XmlError } from "../errors.js";
import { hinted, type Reason } from "../hints.js";

/**
 * A part of this library that few programs need, so that the others start sooner. The CommonJS build has
 * `require` in the place of the `import()`, which Jest's sandbox would refuse.
 */
export function onDemand<Module>(purpose: Reason, load: () => Promise<Module>): () => Promise<Module> {
  let loaded: Module | undefined;
  return async () => {
    try {
      loaded ??= await load();
      return loaded;
    } catch (cause) {
      throw new XmlError(
        "ERR_XML_DEPENDENCY",
        hinted`The code for ${purpose} could not be loaded: ${messageOf(cause)}`,
        {
          cause,
        },
      );
    }
  };
}
