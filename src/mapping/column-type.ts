// The type that a field states for its column, where its converter is the caller's own.

import { badOption } from "../util/errors.js";
import { checkOptions, oneOf } from "../util/option-rules.js";
import { type BuiltIn, bigFixed, fixed, SIMPLE_CONVERTERS } from "./converters.js";

interface Scaled<Type> {
  readonly type: Type;
  /** The most digits after the point. */
  readonly scale: number;
}

type Holding<Value> = Value extends string
  ? { readonly type: "text" } | Scaled<"bigFixed">
  : Value extends number
    ? { readonly type: "integer" | "bigInteger" | "decimal" | "double" } | Scaled<"fixed" | "bigFixed">
    : Value extends bigint
      ? { readonly type: "integer" | "bigInteger" } | Scaled<"bigFixed">
      : Value extends boolean
        ? { readonly type: "boolean" }
        : Value extends Date
          ? { readonly type: "date" | "day" | "localTime" }
          : never;

/**
 * The type of the column that `convert` writes for a converter of your own: `"text"`, or the name of the built-in
 * converter whose column it is to have. `Value` is what your converter returns.
 */
export type ColumnType<Value = unknown> = Holding<
  unknown extends Value ? string | number | bigint | boolean | Date : Value
>;

const SCALED = { fixed, bigFixed };

export const converterOfColumn = ({ type, scale }: BuiltIn): ((text: string) => unknown) =>
  type === "fixed" || type === "bigFixed" ? SCALED[type](scale as number) : SIMPLE_CONVERTERS[type];

/** Gives a copy. */
export function checkColumnType(column: ColumnType): ColumnType {
  const types = oneOf("text", ...Object.keys(SIMPLE_CONVERTERS), ...Object.keys(SCALED));
  checkOptions(column, { type: types, scale: ["a number", (value) => typeof value === "number"] });
  const { type, scale } = column as BuiltIn;
  if (type === undefined) throw badOption('A column needs a type, as in { type: "double" }');
  if (Object.hasOwn(SCALED, type)) converterOfColumn({ type, scale });
  else if (scale !== undefined) throw badOption("Only the types fixed and bigFixed have a scale");
  return { ...column };
}
