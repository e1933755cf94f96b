// The package's named exports. index.ts adds the default export.

export { type NodeHandler, parse, parseSync } from "./api/parse.js";
export { type Reader, reader } from "./api/reader.js";
export type { Batches, Records } from "./api/records.js";
export { type EventHandlers, type RouteOptions, type Routes, route, SKIP } from "./api/route.js";
export type { Keyed, RowReader, RowReaders, Wanted } from "./api/row-readers.js";
export { stream } from "./api/stream.js";
export type { StreamOptions } from "./api/stream-options.js";
export type { Backend, BackendParser, Sink } from "./backends/backend.js";
export { type BackendName, SUPPORTED_BACKENDS, setDefaultBackend } from "./backends/registry.js";
export type { Attributes } from "./backends/tape/attributes.js";
export { convert, mappingToSql, tables, withoutOutput } from "./convert/node.js";
export type { Converted, ConvertOptions, Format, TableBatch, TablesOptions } from "./convert/options.js";
export type { Checkpoint } from "./engine/checkpoints/format.js";
export type { Options, ParseOptions } from "./engine/options/options.js";
export { OPTIONS, type OptionSpec } from "./engine/options/table.js";
export type { Validator } from "./engine/options/validator.js";
export type { HttpOptions } from "./input/http-options.js";
export type { Progress } from "./input/input.js";
export type { Chunk, Files, Source, SyncSource } from "./input/source.js";
export type { ColumnType } from "./mapping/column-type.js";
export {
  type BuiltIn,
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
  type Markup,
  markup,
  type Verbatim,
  verbatim,
  wholeMarkup,
} from "./mapping/converters.js";
export type { Exhaustive } from "./mapping/exact.js";
export { type Converter, type Field, many, one, optional } from "./mapping/fields.js";
export { mappingFromJSON } from "./mapping/from-json.js";
export { infer, mappingToTypeScript, outline } from "./mapping/infer/index.js";
export type { InferOptions, InferredMapping, MappingChange } from "./mapping/infer/infer.js";
export type { Outline, OutlineAttribute, OutlineElement, OutlineOptions } from "./mapping/infer/outline.js";
export type { SuggestedField, SuggestedRecords } from "./mapping/infer/suggestion.js";
export { type Mapping, type MappingOptions, mapping, type Row } from "./mapping/mapping.js";
export type { FieldJson, MappingJson, NestedJson } from "./mapping/saved.js";
export type { StandardSchema } from "./mapping/standard-schema.js";
export type { InferTablesOptions } from "./mapping/tables/infer.js";
export type { TableColumnJson, TableJson, TableMapping, TableSourceJson } from "./mapping/tables/saved.js";
export type { Destination, DestinationOptions } from "./output/destination.js";
export { type Edits, type RewriteOptions, rewrite } from "./output/rewrite.js";
export type { NodeWritable } from "./output/stream-outlets.js";
export { type Writer, type WriterOptions, writer } from "./output/writer.js";
export { type Part, type SplitOptions, split } from "./parallel/split.js";
export type { Context as SelectorContext } from "./selector/element.js";
export type { Match } from "./selector/result-types.js";
export { Selector, type SelectorOptions, type Variables } from "./selector/selector.js";
export type { Scalar } from "./selector/values.js";
export type { NodeJson } from "./tree/json.js";
export { Node, type Selected } from "./tree/node.js";
export type { ElementObject, ObjectOptions } from "./tree/object.js";
export type { Whitespace } from "./tree/text.js";
export type { XmlOptions } from "./tree/xml.js";
export { type ErrorExcerpt, rewordError, XmlError, type XmlErrorCode, type XmlErrorDetails } from "./util/errors.js";
export { escapeControls } from "./util/escape-controls.js";
export { isName as isXmlName } from "./util/grammar.js";
export type { Hint, Hinted, Reason } from "./util/hints.js";
export { DEFAULT_LIMITS, type Limits } from "./util/limits.js";
export type { Position } from "./util/position.js";
