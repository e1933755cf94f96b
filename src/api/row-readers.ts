// What `stream` can be asked for. Mappings are known here only by what they can do.

import type { Tape } from "../backends/tape/tape.js";
import type { Namespaces } from "../selector/element.js";
import type { Probe } from "../selector/reach.js";
import { Selector, toSelector } from "../selector/selector.js";
import type { Node } from "../tree/node.js";
import type { Scope } from "../tree/scope.js";
import { badOption } from "../util/errors.js";
import { hinted, theOption } from "../util/hints.js";
import { isObject } from "../util/option-rules.js";

/** The row of a record that is whole on the tape, or null if that needs a node. It has no effects. */
export type TapeReader = (tape: Tape, start: number, scope: Scope) => object | null;

/** Turns the elements that match its pattern into rows, as a `Mapping` does. */
export interface RowReader<Row = unknown> {
  readonly pattern: Selector;
  /** @internal Its fields, for what they need kept. */
  readonly probes?: readonly Probe[];
  /** @internal It can read a proxy, since no field looks outside the element. */
  readonly staysInside?: boolean;
  /** @internal It comes from a schema, and would match nothing without them. */
  readonly needsNamespaces?: boolean;
  /** @internal Its fast path, under the stream's namespaces. */
  tapeReader?(namespaces: Namespaces | null): TapeReader | null;
  read(node: Node): Row;
}

/** Several mappings for one `stream`. Each key becomes the `kind` of its rows. */
export type RowReaders = Readonly<Record<string, RowReader>>;

/** A row from one of several mappings, with that mapping's key. */
export type Keyed<Readers extends RowReaders> = {
  [Kind in keyof Readers & string]: { kind: Kind; value: ReturnType<Readers[Kind]["read"]> };
}[keyof Readers & string];

/** What to read from a source: a pattern, a mapping, or an object of mappings. */
export type Wanted = string | Selector | RowReader | RowReaders;

export const isRowReader = (value: unknown): value is RowReader =>
  isObject(value) && (value as RowReader).pattern instanceof Selector;

export const areRowReaders = (value: unknown): value is RowReaders =>
  isObject(value) && Object.keys(value).length > 0 && Object.values(value).every(isRowReader);

export const itself = (node: Node): Node => node;

export function readersOf(wanted: Wanted): RowReader[] {
  if (typeof wanted === "string" || wanted instanceof Selector) return [{ pattern: toSelector(wanted), read: itself }];
  if (isRowReader(wanted)) return [wanted];
  if (!areRowReaders(wanted))
    throw badOption("The second argument must be a pattern, a mapping, or an object of mappings");
  return Object.entries(wanted).map(([kind, reader]) => ({
    pattern: reader.pattern,
    probes: reader.probes,
    needsNamespaces: reader.needsNamespaces,
    read: (node) => ({ kind, value: reader.read(node) }),
  }));
}

export function checkNamespacesKept(reader: RowReader, { stripNamespaces }: { stripNamespaces?: boolean }): void {
  if (stripNamespaces && reader.needsNamespaces)
    throw badOption(
      hinted`The mapping's columns are found by their namespaces; leave out ${theOption("stripNamespaces")}`,
    );
}
