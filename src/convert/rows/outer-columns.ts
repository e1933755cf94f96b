// Columns that come from outside the record, such as `../@id` and `base-uri()`. Neighbouring records share their
// values, so they are read once here, and the walk copies their bytes into each row.

import type { Tape } from "../../backends/tape/tape.js";
import type { Frame } from "../../engine/match/frame.js";
import { builtInOf } from "../../mapping/converters.js";
import type { Field } from "../../mapping/fields.js";
import { Mapping } from "../../mapping/mapping.js";
import { type Reach, reachesOf } from "../../selector/reach.js";
import { isCallOf } from "../../selector/simple-path.js";
import { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import { XmlError } from "../../util/errors.js";
import { localNameOf } from "../../util/grammar.js";
import type { Column } from "../columns.js";
import type { Encoding } from "../encode/encoder.js";
import { RowBuffer } from "./buffer.js";
import { columnSerializer } from "./serializer.js";
import type { Walker } from "./walker.js";

function startsOutside({ selector: { syntax } }: Field): boolean {
  const first = syntax.type === "path" && !syntax.isAbsolute ? syntax.steps[0] : null;
  return first?.type === "axis" ? ["parent", "ancestor"].includes(first.axis) : isCallOf(syntax, "base-uri");
}

/** A caller's own converter must be called for each row, and an exhaustive mapping checks all of an ancestor. */
function isRepeatable({ conversion }: Field): boolean {
  if (conversion.of === "text") return !conversion.convert || Boolean(builtInOf(conversion.convert));
  if (conversion.of !== "element") return conversion.of === "markup";
  const { reader } = conversion;
  return reader instanceof Mapping && !reader.isExhaustive && reader.fields.every(({ field }) => isRepeatable(field));
}

/** Whether it can lead back into the record only by way of the record's name, or an ancestor's. */
const isByName = ({ up, down, isWhole }: Reach): boolean =>
  up !== null &&
  (down.length > 0 || !isWhole) &&
  down.every(({ name, isAnyDepth }) => !isAnyDepth && !name.endsWith("*"));

export const hasValue = (row: Record<string, unknown>, { key, isList }: Column): boolean =>
  isList ? (row[key] as unknown[]).length > 0 : row[key] !== null;

export class OuterColumns {
  readonly keys: readonly string[];
  /** Those that have had a value. */
  readonly matched = new Set<string>();
  private readonly columns: readonly Column[];
  private readonly fields: Mapping<unknown>["fields"];
  private readonly serializers: ((row: unknown) => void)[];
  /** The local names of the elements that the fields go down to. */
  private readonly names: ReadonlySet<string>;
  private readonly buffer = new RowBuffer();
  private last: { parent: Frame<unknown>; revision: number; scope: Scope; name: string; isGiven: boolean } | null =
    null;

  /** The mapping must be one of `writable`. */
  constructor(mapping: Mapping<unknown>, columns: readonly Column[], format: Encoding["format"]) {
    const reaches = reachesOf(mapping.probes);
    const outer = mapping.probes.flatMap((probe, index) => {
      const { field } = mapping.fields[index];
      const isOuter = startsOutside(field) && isRepeatable(field) && reachesOf([probe]).every(isByName);
      return isOuter ? probe.key : [];
    });
    const own = columns.filter(({ key }) => outer.includes(key));
    this.columns = own;
    this.keys = own.map(({ key }) => key);
    this.fields = mapping.fields.filter(({ key }) => outer.includes(key));
    this.serializers = own.map((column) => columnSerializer(this.buffer, format, column));
    this.names = new Set(reaches.flatMap(({ down }) => down.map(({ name }) => localNameOf(name))));
  }

  /** Gives the walker the columns for the record that starts there. False if only the slow path can tell them. */
  giveTo(walker: Walker, tape: Tape, start: number, scope: Scope, parent: Frame<unknown>): boolean {
    const { last } = this;
    const { revision } = parent;
    const name = tape.nameAt(start);
    if (last?.parent === parent && last.revision === revision && last.scope === scope && last.name === name)
      return last.isGiven;
    const standIn = new Node(name);
    standIn._up = parent.parent && parent.node;
    standIn._earlier = parent.newest;
    standIn._scope = scope;
    const isGiven = !this.mayLeadInto(standIn) && this.read(standIn);
    if (isGiven) walker.give(this.buffer.take());
    this.last = { parent, revision, scope, name, isGiven };
    return isGiven;
  }

  private mayLeadInto(record: Node): boolean {
    for (let at: Node | null = record; at; at = at._up) if (this.names.has(at.localName)) return true;
    return false;
  }

  private read(record: Node): boolean {
    const { buffer } = this;
    const row: Record<string, unknown> = Object.create(null);
    buffer.length = 0;
    try {
      for (const { key, read } of this.fields) row[key] = read(record);
      for (const serialize of this.serializers) {
        const head = buffer.add(4);
        serialize(row);
        buffer.bytes.writeInt32LE(buffer.length - head - 4, head);
      }
      for (const column of this.columns) if (hasValue(row, column)) this.matched.add(column.key);
      return true;
    } catch (error) {
      if (error instanceof XmlError) return false;
      throw error;
    }
  }
}
