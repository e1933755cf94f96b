import { messageOf, XmlError } from "../util/errors.js";
import { requirePackage } from "../util/runtime/node.js";

const loaded = new Map<string, unknown>();

/** The package behind a backend, loaded when it is first used. */
export function backendPackage<Package>(name: string): Package {
  try {
    if (!loaded.has(name)) loaded.set(name, requirePackage(name));
    return loaded.get(name) as Package;
  } catch (cause) {
    const message = messageOf(cause);
    const problem = message.includes("self-register")
      ? 'loads in only one thread of a process; in others, use the backend "simd"'
      : message.includes(`Cannot find module '${name}'`)
        ? `needs its package; install it with \`npm install ${name}\``
        : `could not be loaded: ${message}`;
    throw new XmlError("ERR_XML_BACKEND", `The backend "${name}" ${problem}`, { cause });
  }
}
