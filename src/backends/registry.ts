import { quoted, XmlError } from "../util/errors.js";
import { hinted, option, type Reason } from "../util/hints.js";
import type { Backend } from "./backend.js";
import { EventScanner } from "./events/event-scanner.js";
import { libxmljs2 } from "./libxmljs2.js";
import { NamespaceScanner } from "./namespaces/namespace-scanner.js";
import { backendPackage } from "./packages.js";
import type { Prolog } from "./prolog/prolog.js";
import { sax } from "./sax.js";
import { saxes } from "./saxes.js";
import type { Scanner, ScanSettings } from "./scanner.js";
import { hasSimd } from "./simd/machine.js";
import { SimdScanner } from "./simd/simd-scanner.js";

/**
 * A built-in parser. `simd` is the default, and `saxes` the fallback where WebAssembly SIMD is missing. `sax` and
 * `libxmljs2` need their packages installed.
 */
export type BackendName = "simd" | "saxes" | "sax" | "libxmljs2";

/** The names of the built-in backends, whether or not their packages are installed. */
export const SUPPORTED_BACKENDS: readonly BackendName[] = Object.freeze(["simd", "saxes", "sax", "libxmljs2"]);

const ADAPTERS = { saxes, sax, libxmljs2 };

let preferred: BackendName | Backend | undefined;

export function checkBackend(backend: unknown): asserts backend is BackendName | Backend {
  if (
    SUPPORTED_BACKENDS.includes(backend as BackendName) ||
    typeof (backend as Backend | null)?.createParser === "function"
  )
    return;
  const problem =
    typeof backend === "string"
      ? `There is no backend ${quoted(backend)}`
      : "A backend of your own needs a `createParser` method";
  throw new XmlError("ERR_XML_BACKEND", `${problem}; the known ones are ${SUPPORTED_BACKENDS.join(", ")}`);
}

/**
 * Sets the backend for all later calls that have no `backend` option.
 * @throws `XmlError` with the code `ERR_XML_BACKEND` if the backend is unknown.
 * @example
 * ```js
 * setDefaultBackend("saxes");
 * ```
 */
export function setDefaultBackend(backend: BackendName | Backend): void {
  checkBackend(backend);
  preferred = backend;
}

export const chooseBackend = (asked: BackendName | Backend | undefined): BackendName | Backend =>
  asked ?? preferred ?? (hasSimd() ? "simd" : "saxes");

/** Throws unless the backend is `simd`, for features that need byte offsets. */
export function requireSimd(backend: BackendName | Backend, feature: Reason): void {
  if (backend !== "simd") throw new XmlError("ERR_XML_BACKEND", hinted`${feature} needs the backend "simd"`);
}

export function createScanner(backend: BackendName | Backend, settings: ScanSettings, prolog: Prolog): Scanner {
  const scanner = scannerOf(backend, settings, prolog);
  return settings.strictNamespaces ? new NamespaceScanner(scanner, settings, prolog) : scanner;
}

function scannerOf(backend: BackendName | Backend, settings: ScanSettings, prolog: Prolog): Scanner {
  if (settings.recover) requireSimd(backend, option("recover"));
  if (backend === "simd") {
    if (!hasSimd())
      throw new XmlError(
        "ERR_XML_BACKEND",
        'The backend "simd" needs WebAssembly with SIMD, which is not available here; use "saxes"',
      );
    return new SimdScanner(settings, prolog);
  }
  if (typeof backend !== "string") {
    if (settings.comments || settings.instructions)
      throw new XmlError(
        "ERR_XML_BACKEND",
        hinted`${option("comments")} and ${option("instructions")} need one of the library's own backends`,
      );
    if (settings.keepsDoctype)
      throw new XmlError(
        "ERR_XML_BACKEND",
        hinted`${option("schema", '"doctype"')} needs one of the library's own backends`,
      );
    return new EventScanner(backend, settings, null);
  }
  backendPackage(backend);
  return new EventScanner(ADAPTERS[backend], settings, prolog);
}
