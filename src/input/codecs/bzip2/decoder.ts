import { fromBase64 } from "../../../util/runtime/node.js";
import { onDemand } from "../../../util/runtime/on-demand.js";
import { BINARY } from "./binary.generated.js";
import type { Status } from "./status.js";

/** assembly/index.ts. */
export interface Decoder {
  memory: { buffer: ArrayBuffer };
  startStream(level: number): void;
  inputAddress(): number;
  inputRoom(): number;
  addInput(bytes: number): void;
  unreadBytes(): number;
  readBlock(): Status;
  take(): number;
  outputAddress(): number;
}

const loadScript = onDemand("bzip2", () => import("./script.generated.mjs"));

let compiled: WebAssembly.Module | undefined;

/** Where there is no WebAssembly, it is the same code translated to JavaScript. */
export async function newDecoder(): Promise<Decoder> {
  try {
    compiled ??= new WebAssembly.Module(fromBase64(BINARY));
  } catch {
    return (await loadScript()).instantiate() as Decoder;
  }
  return new WebAssembly.Instance(compiled).exports as unknown as Decoder;
}
