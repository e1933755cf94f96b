// A layout of structs as the words that Wasm follows. They are described in print-codes.ts.

import * as codes from "../backends/simd/print-codes.js";
import { joinBytes } from "../base/utf8.js";
import { toUtf8 } from "../runtime/node.js";
import { delimiterOf, type Member, type StructLayout } from "./layout.js";
import { COUNTS, jsonOf, type Program } from "./program.js";
import { Symbols } from "./symbols.js";

const SOURCES = {
  attribute: codes.FROM_ATTRIBUTE,
  child: codes.FROM_CHILD,
  "other children": codes.FROM_OTHER_CHILDREN,
  "own text": codes.FROM_TEXT,
  name: codes.FROM_NAME,
};
const TYPES = {
  number: codes.AS_NUMBER,
  "big number": codes.AS_BIG_NUMBER,
  boolean: codes.AS_BOOLEAN,
  day: codes.AS_DAY,
  date: codes.AS_DATE,
  "local time": codes.AS_LOCAL_TIME,
  text: codes.AS_TEXT,
  struct: codes.AS_STRUCT,
  unprintable: codes.AS_UNPRINTABLE,
};
const MEMBER_BYTES = codes.MEMBER_SIZE * Int32Array.BYTES_PER_ELEMENT;

/** Where a member's value is written. */
type Place = "json" | "cells" | "json in a cell";

const cellsOf = ({ count, members }: Member): number =>
  count === "many" || members.length === 0 ? 1 : members.reduce((sum, member) => sum + cellsOf(member), 0);

function leadOf(key: string, place: Place, isFirst: boolean, delimiter: string | null): string {
  if (delimiter && place === "cells") return isFirst ? "" : delimiter;
  const name = place === "json" ? jsonOf(key) : JSON.stringify(key).replaceAll('"', '""');
  return `${isFirst ? "{" : ","}${name}:`;
}

/** Null when Wasm has no room for it. */
export function structProgramOf(layout: StructLayout): Program | null {
  const { members } = layout;
  const delimiter = delimiterOf(layout);
  const record: Member = { key: "", count: "one", source: { of: "other children" }, type: "struct", scale: 0, members };
  const all = [{ member: record, place: (delimiter ? "cells" : "json") as Place, lead: "", inner: 0 }];
  for (const entry of all) {
    const { count, members } = entry.member;
    const place = entry.place === "cells" && count === "many" ? "json in a cell" : entry.place;
    entry.inner = all.length;
    for (const [index, member] of members.entries())
      all.push({ member, place, lead: leadOf(member.key, place, index === 0, delimiter), inner: 0 });
  }

  const symbols = new Symbols();
  const words = new Int32Array(all.length * codes.MEMBER_SIZE);
  const leads = all.map(({ lead }) => toUtf8(lead));
  let length = words.byteLength;
  for (const [index, { member, inner }] of all.entries()) {
    const { source, count, type, scale, members } = member;
    const own = words.subarray(index * codes.MEMBER_SIZE);
    own[codes.MEMBER_SOURCE] = SOURCES[source.of];
    own[codes.MEMBER_NAME] = "name" in source ? symbols.of(source.name) : 0;
    own[codes.MEMBER_COUNT] = COUNTS[count];
    own[codes.MEMBER_TYPE] = TYPES[type];
    own[codes.MEMBER_EXTENT] = members.length > 0 ? cellsOf(member) : scale;
    own[codes.MEMBER_INNER] = inner * MEMBER_BYTES;
    own[codes.MEMBER_INNER_END] = (inner + members.length) * MEMBER_BYTES;
    own[codes.MEMBER_LEAD] = length;
    length += leads[index].length;
    own[codes.MEMBER_LEAD_END] = length;
  }
  return length <= codes.PROGRAM_BYTES ? { bytes: joinBytes([new Uint8Array(words.buffer), ...leads]), symbols } : null;
}
