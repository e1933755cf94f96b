import { SUPPORTED_BACKENDS, setDefaultBackend } from "./backends/registry.js";
import { XmlError } from "./errors.js";
import { parse, parseSync } from "./read/parse.js";
import { reader } from "./read/reader.js";
import { route, SKIP } from "./read/route.js";
import { stream } from "./read/stream.js";
import { Selector } from "./selector/selector.js";
import { Node } from "./tree/node.js";

export type { Backend, BackendParser, Sink } from "./backends/backend.js";
export type { BackendName } from "./backends/registry.js";
export type { XmlErrorCode } from "./errors.js";
export type { Limits } from "./limits.js";
export type { Position } from "./position.js";
export type { Options } from "./read/options.js";
export type { NodeHandler } from "./read/parse.js";
export type { Reader } from "./read/reader.js";
export type { EventHandlers, RouteOptions, Routes } from "./read/route.js";
export type { Records } from "./read/stream.js";
export type { Variables } from "./selector/selector.js";
export type { HttpOptions } from "./source/http-options.js";
export type { Progress } from "./source/input.js";
export type { Source, SyncSource } from "./source/source.js";
export type { Selected } from "./tree/node.js";
export type { Whitespace } from "./tree/text.js";
export {
  Node,
  parse,
  parseSync,
  reader,
  route,
  Selector,
  SKIP,
  SUPPORTED_BACKENDS,
  setDefaultBackend,
  stream,
  XmlError,
};

export const XmlNodeStream = {
  parse,
  parseSync,
  stream,
  route,
  SKIP,
  reader,
  Node,
  Selector,
  XmlError,
  setDefaultBackend,
  SUPPORTED_BACKENDS,
} as const;
export default XmlNodeStream;
