// What the elements of one kind can hold, whether documents or a schema have told that. plan.ts makes tables of it.

import type { FieldJson } from "../saved.js";

export interface ValueShape extends Pick<FieldJson, "type" | "scale" | "whitespace"> {
  /** No value but blank ones was seen, so any type would do. */
  readonly isUnknown?: boolean;
}

export interface Child {
  /** As a step of a path. */
  readonly name: string;
  readonly shape: Shape;
  /** It can come more than once in its parent. */
  readonly repeats: boolean;
  /** It gets a table though it may not repeat, since it is recursive or its position matters. */
  readonly isTable?: boolean;
}

/** Shapes may form cycles. The elements of one shape share a table, wherever they are. */
export interface Shape {
  /** Mixed content goes into the columns `text` and `xml`. Of an opaque element nothing is known, so it is kept as XML. */
  content: "plain" | "mixed" | "opaque";
  /** Null if it has no text. */
  value: ValueShape | null;
  readonly attributes: Map<string, ValueShape>;
  hasOtherAttributes: boolean;
  readonly children: Child[];
  /** The children of all other names, which share a table. */
  others: Shape | null;
}

export const emptyShape = (): Shape => ({
  content: "plain",
  value: null,
  attributes: new Map(),
  hasOtherAttributes: false,
  children: [],
  others: null,
});
