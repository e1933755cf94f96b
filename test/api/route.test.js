import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { Node, reader, route, SKIP, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, collect, drain, isolated } from "../support/helpers.js";

const SHOP = `<shop><meta><date>today</date></meta>
  <group id="x"><name>X</name><item>1</item><item>2</item></group>
  <group id="y"><name>Y</name><item>3</item></group><note> a<b>b</b><![CDATA[c]]> </note></shop>`;

describe.each(
  SUPPORTED_BACKENDS.flatMap((backend) => [
    [backend, 1],
    [backend, 65_536],
  ]),
)("%s in chunks of %i", (backend, size) => {
  const shop = () => chunks(SHOP, size);

  test("route calls each handler in turn", async () => {
    const seen = [];
    let text = "";
    const routes = {
      group: {
        start: async (group) =>
          (await setTimeout(1, group.attr("id") === "y")) ? SKIP : seen.push(`start ${group.children.length}`),
        end: (group) => seen.push(`end ${group.select("*/text()")}`),
      },
      item: (item) => seen.push(`item ${item.value}`),
      "item[. > 1] | item[2]": { end: (item) => seen.push(`large ${item.value}`) },
      note: { text: (piece) => (text += piece), end: (note) => seen.push(`note ${note.content.length}`) },
    };
    await route(shop(), routes, { backend });
    expect([seen, text]).toEqual([["start 0", "item 1", "item 2", "large 2", "end X", "note 0"], " abc "]);
  });

  test("SKIP takes nothing out of a record around it", async () => {
    const seen = [];
    await route(
      shop(),
      { "group[1]": (group) => seen.push(group.textContent), item: { start: () => SKIP } },
      { backend },
    );
    expect(seen).toEqual(["X12"]);
  });

  test('unmatched: "fail" refuses what no pattern leads to', async () => {
    const refused = (patterns) =>
      route(shop(), Object.fromEntries(patterns.map((pattern) => [pattern, () => {}])), {
        backend,
        unmatched: "fail",
      }).catch((error) => error.path);
    expect(await refused(["meta", "group", "note"])).toBeUndefined();
    expect(await refused(["/shop/meta", "/shop/group/*", "/shop/note"])).toBeUndefined();
    expect(await refused(["meta", "item", "note"])).toBe("/shop/group/name");
    expect(await refused(["/shop/group", "/shop/note"])).toBe("/shop/meta");
    expect(await refused(["meta", "group[name = 'X']", "note"])).toBe("/shop/group");
    expect(await refused(["/store/group"])).toBe("/shop");
  });

  test("keep holds elements for records to refer to", async () => {
    const read = (item) => item.select("/shop/meta/date/text() | ../name/text()").join();
    const items = await collect(stream(shop(), "item", { backend, keep: ["date", "name"] }));
    expect(items.map(read)).toEqual(["today,X", "today,X", "today,Y"]);
  });

  test("reader moves from tag to tag", async () => {
    const cursor = reader(shop(), { backend });
    const seen = [];
    while (await cursor.read()) {
      const { type, node, depth } = cursor;
      seen.push(`${type} ${node.name} ${depth}`);
      if (node.name === "group") seen.push((await cursor.expand()).textContent);
      else if (node.name === "note") await cursor.skip();
      else if (type === "end") seen.push(node.value);
    }
    const meta = ["start meta 1", "start date 2", "end date 2", "today", "end meta 1", null];
    expect(seen).toEqual([
      "start shop 0",
      ...meta,
      "start group 1",
      "X12",
      "start group 1",
      "Y3",
      "start note 1",
      "end shop 0",
      "",
    ]);
    expect([cursor.type, await cursor.read()]).toEqual([null, false]);
  });
});

test("what is skipped is still checked", async () => {
  const xml = "<r><a>1</a><b><c></d></b></r>";
  expect((await drain(stream(xml, "/r/a"))).error.path).toBe("/r/b/c");
  const cursor = reader(xml);
  await cursor.read();
  await expect(cursor.skip()).rejects.toMatchObject({ code: "ERR_XML_MALFORMED" });
});

test("bad routes are refused before anything is read", async () => {
  await expect(route("absent.xml", { "a[b]": { start() {} } })).rejects.toThrow("look ahead");
  await expect(route("absent.xml", { a: { begin() {} } })).rejects.toThrow('"begin"');
  await expect(route("absent.xml", { a: null })).rejects.toThrow("must be a function");
});

test.each(["long text", "groups", "kept in groups", "in a watched root", "no match", "reader"])(
  "memory is flat: %s",
  async (kind) => {
    const measure = async ({ route, reader, watched }, kind) => {
      const item =
        kind === "long text"
          ? () => "x".repeat(200)
          : (n) => (kind === "in a watched root" ? `<a>${n}</a>\n` : `<g n="${n}"><h>head</h><a>${n}</a></g>\n`);
      const { source, growth } = watched("<r>", 200_000, item, "</r>");
      let count = 0;
      const a = () => count++;
      if (kind === "long text") await route(source, { r: { text: (piece) => (count += piece.length) } });
      else if (kind === "reader") for (const cursor = reader(source); await cursor.read(); ) count++;
      else if (kind === "in a watched root")
        await route(source, { r: { end() {} }, a }, { limits: { recordBytes: 1000 } });
      else await route(source, kind === "no match" ? { z: a } : { a }, kind === "kept in groups" ? { keep: "h" } : {});
      return [growth(), count];
    };
    const [megabytes, count] = await isolated(measure, kind);
    expect(megabytes).toBeLessThan(1);
    expect(count).toBe({ "long text": 40_000_000, "no match": 0, reader: 1_200_002 }[kind] ?? 200_000);
  },
);

test("a record that is moved into another tree stays there", async () => {
  const out = new Node("out");
  for await (const item of stream(SHOP, "item")) out.addChild(item);
  await route(SHOP, { name: (name) => out.addChild(name) });
  for (const cursor = reader(SHOP); await cursor.read(); )
    if (cursor.node.name === "date") out.addChild(await cursor.expand());
  expect(out.textContent).toBe("123XYtoday");
});

test("end has all but the matches inside", async () => {
  const seen = [];
  await route('<order><items currency="EUR"><item/></items></order>', {
    order: { end: (order) => seen.push(order.toXml()) },
    item() {},
  });
  expect(seen).toEqual(['<order><items currency="EUR"/></order>']);
});

test("a record that has left the tree keeps its place in the order", async () => {
  const [record] = await collect(stream("<r><h>1</h><a>2</a><h>3</h></r>", "a", { keep: "h" }));
  expect(record.select("(../h | . | ../h | .)/text()")).toEqual(["1", "2"]);
});

test("closing a reader ends a read that is waiting", async () => {
  const cursor = reader(new ReadableStream());
  const reading = cursor.read();
  await setTimeout(5);
  await cursor.close();
  expect(await reading).toBe(false);
});
