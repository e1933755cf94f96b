import { areRowReaders, isRowReader, type Keyed, type RowReader, type RowReaders } from "../api/row-readers.js";
import { type Selector, toSelector } from "../selector/selector.js";
import type { Node } from "../tree/node.js";
import { badOption } from "../util/errors.js";
import { type ColumnType, checkColumnType } from "./column-type.js";
import { builtInOf, isMarkup, isVerbatim, type Markup, type Verbatim, wholeMarkup } from "./converters.js";
import type { Exhaustive } from "./exact.js";
import { isSchema, type StandardSchema, validate } from "./standard-schema.js";

/**
 * What turns a field's match into its value: a function of the text (such as `integer` or your own), `markup`, a
 * Standard Schema (Zod, Valibot and others), a nested mapping, or an object of mappings for elements of several kinds.
 */
export type Converter = ((text: string) => unknown) | Markup | Verbatim | StandardSchema | RowReader | RowReaders;

type Converted<Given> = Given extends StandardSchema
  ? NonNullable<Given["~standard"]["types"]>["output"]
  : Given extends (text: string) => infer Value
    ? Value
    : Given extends RowReader<infer Row>
      ? Row
      : Given extends RowReaders
        ? Keyed<Given>
        : Given extends Markup | Verbatim
          ? string
          : never;

/** A converter, tagged with the kind of input that it takes. */
export type Conversion =
  | {
      readonly of: "text";
      readonly convert: ((text: string) => unknown) | null;
      readonly isVerbatim?: boolean;
      readonly column?: ColumnType;
    }
  | { readonly of: "markup"; readonly isWhole: boolean }
  | { readonly of: "element"; readonly reader: RowReader }
  | { readonly of: "kinds"; readonly readers: RowReaders };

function conversionOf(converter: Converter | undefined): Conversion {
  if (converter === undefined) return { of: "text", convert: null };
  if (isVerbatim(converter)) return { of: "text", convert: null, isVerbatim: true };
  if (isMarkup(converter)) return { of: "markup", isWhole: converter === wholeMarkup };
  if (isSchema(converter)) return { of: "text", convert: (text) => validate(converter, text) };
  if (typeof converter === "function") return { of: "text", convert: converter };
  if (isRowReader(converter)) return { of: "element", reader: converter };
  if (areRowReaders(converter)) return { of: "kinds", readers: converter };
  throw badOption("A converter must be a function, a Standard Schema, a mapping, or an object of mappings");
}

function withColumn(conversion: Conversion, column: ColumnType): Conversion {
  if (conversion.of !== "text" || !conversion.convert || builtInOf(conversion.convert))
    throw badOption("Only a field with a function or Standard Schema of your own can state its column's type");
  return { ...conversion, column: checkColumnType(column) };
}

/** One member of a mapping's rows. Make it with `one`, `optional` or `many`. */
export class Field<Value = unknown> {
  /** The type of the field's value. This property does not exist at run time. */
  declare readonly value: Value;
  /** Keeps a plain object from passing as a field. This property does not exist at run time. */
  declare readonly "~field": true;
  /** @internal */
  readonly count: "one" | "optional" | "many";
  /** @internal */
  readonly selector: Selector;
  /** @internal */
  readonly conversion: Conversion;

  /** @internal */
  constructor(
    count: Field["count"],
    selector: string | Selector,
    converter: Converter | undefined,
    column?: ColumnType,
  ) {
    this.count = count;
    this.selector = toSelector(selector);
    this.conversion = column === undefined ? conversionOf(converter) : withColumn(conversionOf(converter), column);
  }
}

/** @internal The part of `Mapping` that the modules it imports need. This avoids an import cycle. */
export interface FieldOwner extends RowReader {
  readonly exhaustive: Exhaustive;
  readonly fields: readonly { key: string; field: Field }[];
  readExactly(node: Node, exhaustive: Exhaustive): unknown;
}

/** @internal */
export const hasFields = (reader: RowReader): reader is FieldOwner => "readExactly" in reader;

/**
 * A required field, as text. A record with no match, or with several, is rejected with `ERR_XML_MAPPING`.
 *
 * @param selector Where the value is, relative to the record.
 * @example
 * mapping("book", { id: one("@id"), title: one("title") });
 */
export function one(selector: string | Selector): Field<string>;
/**
 * A required field, converted. A record with no match, or with several, is rejected with `ERR_XML_MAPPING`.
 *
 * @param selector Where the value is, relative to the record.
 * @param converter Turns the match into the value. If it throws, the record is rejected.
 * @param column For a converter of your own: the type of its column in `convert`, such as `{ type: "double" }`.
 * @example
 * mapping("book", { year: one("year", integer) });
 */
export function one<Given extends Converter>(
  selector: string | Selector,
  converter: Given,
  column?: ColumnType<Converted<Given>>,
): Field<Converted<Given>>;
export function one(selector: string | Selector, converter?: Converter, column?: ColumnType): Field {
  return new Field("one", selector, converter, column);
}

/**
 * An optional field, as text: null if there is no match or the element has `xsi:nil`. A record with several matches is
 * rejected with `ERR_XML_MAPPING`.
 *
 * @param selector Where the value is, relative to the record.
 * @example
 * mapping("book", { subtitle: optional("subtitle") });
 */
export function optional(selector: string | Selector): Field<string | null>;
/**
 * An optional field, converted: null if there is no match or the element has `xsi:nil`. A record with several matches
 * is rejected with `ERR_XML_MAPPING`.
 *
 * @param selector Where the value is, relative to the record.
 * @param converter Turns the match into the value. With a built-in converter of text, blank text gives null too.
 * @param column For a converter of your own: the type of its column in `convert`, such as `{ type: "double" }`.
 * @example
 * mapping("book", { price: optional("price", decimal) });
 */
export function optional<Given extends Converter>(
  selector: string | Selector,
  converter: Given,
  column?: ColumnType<Converted<Given>>,
): Field<Converted<Given> | null>;
export function optional(selector: string | Selector, converter?: Converter, column?: ColumnType): Field {
  return new Field("optional", selector, converter, column);
}

/**
 * A list field: the text of every match, in document order. The array is empty if there is no match.
 *
 * @param selector Where the values are, relative to the record.
 * @example
 * mapping("book", { tags: many("tags/tag") });
 */
export function many(selector: string | Selector): Field<string[]>;
/**
 * A list field: every match, converted, in document order. The array is empty if there is no match.
 *
 * @param selector Where the values are, relative to the record.
 * @param converter Turns each match into a value. If it throws, the record is rejected.
 * @param column For a converter of your own: the type of its column in `convert`, such as `{ type: "double" }`.
 * @example
 * const Author = mapping("author", { name: one("name") });
 * mapping("book", { authors: many("author", Author) });
 */
export function many<Given extends Converter>(
  selector: string | Selector,
  converter: Given,
  column?: ColumnType<Converted<Given>>,
): Field<Converted<Given>[]>;
export function many(selector: string | Selector, converter?: Converter, column?: ColumnType): Field {
  return new Field("many", selector, converter, column);
}
