import { XmlError } from "xml-node-stream";

/**
 * Compares what the library says of a schema or document with what the suite expects. `check` throws if the input is
 * invalid. Returns what went wrong, or null. Only an XmlError counts as a rejection: any other error is a crash.
 */
export async function checkVerdict(isValid, check) {
  try {
    await check();
  } catch (error) {
    if (!(error instanceof XmlError)) return `crashed: ${error}`;
    if (error.code === "ERR_XML_SOURCE") return `could not be read: ${error.message}`;
    return isValid ? `rejected: ${error.message}` : null;
  }
  return isValid ? null : "accepted";
}
