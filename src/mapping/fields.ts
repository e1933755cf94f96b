import { areRowReaders, isRowReader, type Keyed, type RowReader, type RowReaders } from "../api/row-readers.js";
import { type Selector, toSelector } from "../selector/selector.js";
import type { Node } from "../tree/node.js";
import { badOption } from "../util/errors.js";
import { isMarkup, type Markup, wholeMarkup } from "./converters.js";
import type { Exhaustive } from "./exact.js";
import { isSchema, type StandardSchema, validate } from "./standard-schema.js";

/** A function of the text, `markup`, a Standard Schema, a mapping, or several mappings by key. */
export type Converter = ((text: string) => unknown) | Markup | StandardSchema | RowReader | RowReaders;

type Converted<Given> = Given extends StandardSchema
  ? NonNullable<Given["~standard"]["types"]>["output"]
  : Given extends (text: string) => infer Value
    ? Value
    : Given extends RowReader<infer Row>
      ? Row
      : Given extends RowReaders
        ? Keyed<Given>
        : Given extends Markup
          ? string
          : never;

/** A converter, by what it works on. */
export type Conversion =
  | { readonly of: "text"; readonly convert: ((text: string) => unknown) | null }
  | { readonly of: "markup"; readonly isWhole: boolean }
  | { readonly of: "element"; readonly reader: RowReader }
  | { readonly of: "kinds"; readonly readers: RowReaders };

function conversionOf(converter: Converter | undefined): Conversion {
  if (converter === undefined) return { of: "text", convert: null };
  if (isMarkup(converter)) return { of: "markup", isWhole: converter === wholeMarkup };
  if (isSchema(converter)) return { of: "text", convert: (text) => validate(converter, text) };
  if (typeof converter === "function") return { of: "text", convert: converter };
  if (isRowReader(converter)) return { of: "element", reader: converter };
  if (areRowReaders(converter)) return { of: "kinds", readers: converter };
  throw badOption("A converter must be a function, a Standard Schema, a mapping, or an object of mappings");
}

/** One member of a mapping's rows, from `one`, `optional` or `many`. */
export class Field<Value = unknown> {
  /** Only for its type. */
  declare readonly value: Value;
  /** @internal */
  readonly count: "one" | "optional" | "many";
  /** @internal */
  readonly selector: Selector;
  /** @internal */
  readonly conversion: Conversion;

  /** @internal */
  constructor(count: Field["count"], selector: string | Selector, converter: Converter | undefined) {
    this.count = count;
    this.selector = toSelector(selector);
    this.conversion = conversionOf(converter);
  }
}

/** @internal A `Mapping`, for the code that it imports. */
export interface FieldOwner extends RowReader {
  readonly exhaustive: Exhaustive;
  readonly fields: readonly { key: string; field: Field }[];
  readExactly(node: Node, exhaustive: Exhaustive): unknown;
}

/** @internal */
export const hasFields = (reader: RowReader): reader is FieldOwner => "readExactly" in reader;

/** Exactly one match, or the record is refused. */
export function one(selector: string | Selector): Field<string>;
export function one<Given extends Converter>(selector: string | Selector, converter: Given): Field<Converted<Given>>;
export function one(selector: string | Selector, converter?: Converter): Field {
  return new Field("one", selector, converter);
}

/** One match or, with none, null. */
export function optional(selector: string | Selector): Field<string | null>;
export function optional<Given extends Converter>(
  selector: string | Selector,
  converter: Given,
): Field<Converted<Given> | null>;
export function optional(selector: string | Selector, converter?: Converter): Field {
  return new Field("optional", selector, converter);
}

/** All matches, as an array. */
export function many(selector: string | Selector): Field<string[]>;
export function many<Given extends Converter>(selector: string | Selector, converter: Given): Field<Converted<Given>[]>;
export function many(selector: string | Selector, converter?: Converter): Field {
  return new Field("many", selector, converter);
}
