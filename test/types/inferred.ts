// Compiled against the built declarations, and never run.
import { createReadStream, createWriteStream } from "node:fs";
import * as v from "valibot";
import { expectTypeOf } from "vitest";
import {
  bigInteger,
  boolean,
  date,
  double,
  integer,
  many,
  mapping,
  markup,
  Node,
  one,
  optional,
  type Records,
  type Row,
  route,
  Selector,
  SKIP,
  stream,
  writer,
} from "xml-node-stream";
import { z } from "zod";

const node = new Node("a");
expectTypeOf(node.find("a")).toEqualTypeOf<Node | null>();
expectTypeOf(node.find("a/text()")).toEqualTypeOf<string | null>();
expectTypeOf(node.select("a/@b")).toEqualTypeOf<string[]>();
expectTypeOf(node.select("a[b[@c]/text() = '|']")).toEqualTypeOf<Node[]>();
expectTypeOf(node.select("a/(b|c)/text()")).toEqualTypeOf<(string | null)[]>();
expectTypeOf(node.select("a | @b")).toEqualTypeOf<(Node | string)[]>();
expectTypeOf(node.select(String(node))).toEqualTypeOf<(Node | string | null)[]>();
expectTypeOf(new Selector("@b").find(node)).toEqualTypeOf<string[]>();
expectTypeOf(node.select(new Selector("b"))).toEqualTypeOf<Node[]>();

const Image = mapping("image", { url: one("@src") });
const Product = mapping("product", {
  id: one("@id", integer),
  confirmed: optional("@confirmed", boolean),
  tags: many("tag"),
  added: one("added", date),
  serial: one("serial", bigInteger),
  ratio: optional("ratio", double),
  notes: many("note", markup),
  length: one("name", (text) => text.length),
  images: many("image", Image),
  size: one("size", z.enum(["S", "M"])),
  weight: optional("weight", v.pipe(v.string(), v.transform(Number))),
  media: many("*", { image: Image }),
});
interface Expected {
  id: number;
  confirmed: boolean | null;
  tags: string[];
  added: Date;
  serial: bigint;
  ratio: number | null;
  notes: string[];
  length: number;
  images: { url: string }[];
  size: "S" | "M";
  weight: number | null;
  media: { kind: "image"; value: { url: string } }[];
}
expectTypeOf<Row<typeof Product>>().toEqualTypeOf<Expected>();
expectTypeOf(stream(createReadStream("a"), new Selector("a"))).toEqualTypeOf<Records<Node>>();
for await (const batch of stream("a", Product).batches(9)) expectTypeOf(batch).toEqualTypeOf<Expected[]>();
for await (const row of stream("a", { image: Image, product: Product }))
  if (row.kind === "image") expectTypeOf(row.value).toEqualTypeOf<{ url: string }>();

await route(await fetch("a"), { a: { start: () => SKIP }, b: (found) => found.attr("c") });
writer(createWriteStream("a"));
writer(process.stdout);
// @ts-expect-error: a row needs its members.
Image.toNode({});

// @ts-expect-error A plain object is not a field.
mapping("a", { id: { value: "@id" } });
mapping("a", { id: Object.freeze(one("@id")) });
