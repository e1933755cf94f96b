import { SUPPORTED_BACKENDS, setDefaultBackend } from "./backends/registry.js";
import { rewordError, XmlError } from "./base/errors.js";
import { isName as isXmlName } from "./base/grammar.js";
import { harmless as escapeControls } from "./base/harmless.js";
import { DEFAULT_LIMITS } from "./base/limits.js";
import { convert, withoutOutput } from "./convert/node.js";
import { infer, mappingToTypeScript, outline } from "./infer/index.js";
import {
  bigFixed,
  bigInteger,
  boolean,
  date,
  day,
  decimal,
  double,
  fixed,
  integer,
  localTime,
  markup,
  wholeMarkup,
} from "./mapping/converters.js";
import { many, one, optional } from "./mapping/fields.js";
import { mappingFromJSON } from "./mapping/from-json.js";
import { mapping } from "./mapping/mapping.js";
import { parse, parseSync } from "./read/parse.js";
import { reader } from "./read/reader.js";
import { route, SKIP } from "./read/route.js";
import { stream } from "./read/stream.js";
import { split } from "./scale/split.js";
import { Selector } from "./selector/selector.js";
import { Node } from "./tree/node.js";
import { rewrite } from "./write/rewrite.js";
import { writer } from "./write/writer.js";

export type { Backend, BackendParser, Sink } from "./backends/backend.js";
export type { BackendName } from "./backends/registry.js";
export type { ErrorExcerpt, XmlErrorCode } from "./base/errors.js";
export type { Hint } from "./base/hints.js";
export type { Limits } from "./base/limits.js";
export type { Position } from "./base/position.js";
export type { Converted, ConvertOptions } from "./convert/options.js";
export type { InferOptions } from "./infer/infer.js";
export type { Outline, OutlineAttribute, OutlineElement, OutlineOptions } from "./infer/outline.js";
export type { SuggestedField, SuggestedRecords } from "./infer/suggestion.js";
export type { Converter, Field } from "./mapping/fields.js";
export type { Mapping, MappingOptions, Row } from "./mapping/mapping.js";
export type { MappingJson } from "./mapping/saved.js";
export type { Options } from "./options/options.js";
export type { NodeHandler } from "./read/parse.js";
export type { Reader } from "./read/reader.js";
export type { Batches, Records } from "./read/records.js";
export type { EventHandlers, RouteOptions, Routes } from "./read/route.js";
export type { StreamOptions } from "./read/stream-options.js";
export type { Checkpoint } from "./resume/format.js";
export type { Part, SplitOptions } from "./scale/split.js";
export type { Variables } from "./selector/selector.js";
export type { HttpOptions } from "./source/http-options.js";
export type { Progress } from "./source/input.js";
export type { Files, Source, SyncSource } from "./source/source.js";
export type { NodeJson } from "./tree/json.js";
export type { Selected } from "./tree/node.js";
export type { ElementObject, ObjectOptions } from "./tree/object.js";
export type { Whitespace } from "./tree/text.js";
export type { XmlOptions } from "./tree/xml.js";
export type { Destination } from "./write/destination.js";
export type { Edits, RewriteOptions } from "./write/rewrite.js";
export type { Writer, WriterOptions } from "./write/writer.js";
export {
  bigFixed,
  bigInteger,
  boolean,
  convert,
  DEFAULT_LIMITS,
  date,
  day,
  decimal,
  double,
  escapeControls,
  fixed,
  infer,
  integer,
  isXmlName,
  localTime,
  many,
  mapping,
  mappingFromJSON,
  mappingToTypeScript,
  markup,
  Node,
  one,
  optional,
  outline,
  parse,
  parseSync,
  reader,
  rewordError,
  rewrite,
  route,
  Selector,
  SKIP,
  SUPPORTED_BACKENDS,
  setDefaultBackend,
  split,
  stream,
  wholeMarkup,
  withoutOutput,
  writer,
  XmlError,
};

export const XmlNodeStream = {
  parse,
  parseSync,
  stream,
  route,
  SKIP,
  reader,
  mapping,
  mappingFromJSON,
  mappingToTypeScript,
  infer,
  outline,
  one,
  optional,
  many,
  integer,
  bigInteger,
  decimal,
  fixed,
  bigFixed,
  double,
  markup,
  wholeMarkup,
  day,
  localTime,
  boolean,
  date,
  writer,
  rewrite,
  convert,
  withoutOutput,
  split,
  Node,
  Selector,
  XmlError,
  rewordError,
  setDefaultBackend,
  SUPPORTED_BACKENDS,
  DEFAULT_LIMITS,
  escapeControls,
  isXmlName,
} as const;
export default XmlNodeStream;
