import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import XmlNodeStream, * as library from "../../src/index.js";
import { chunks, collect, counting, drain, rows, thrownBy, values } from "../support/helpers.js";

const { parse, parseSync, stream, SUPPORTED_BACKENDS } = library;

test("each named export is a member of the default one", () => {
  const { default: _, XmlNodeStream: named, ...members } = library;
  expect(named).toBe(XmlNodeStream);
  expect({ ...XmlNodeStream }).toEqual(members);
});

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  test.each([1, 65_536])("a handler sees the tree as it stood at that tag, in chunks of %i", async (size) => {
    const seen = [];
    const onNode = async (node) => {
      await setTimeout(1);
      seen.push(`${node.path} ${node.root.descendants.length} ${node.root.value}`);
    };
    const root = await parse(chunks("<r>x<a><b/></a>y<c/>z</r>", size), onNode, { backend });
    expect(seen).toEqual(["/r/a/b 2 x", "/r/a 2 x", "/r/c 3 xy", "/r 3 xyz"]);
    expect(root.name).toBe("r");
  });

  test("records keep their ancestors, which stop listing them", async () => {
    const xml = '<shop n="s"><group id="1"><item>a</item><other/></group><group id="2"><item>b</item></group></shop>';
    const items = await collect(stream(xml, "item", { backend }));
    expect(items.map((item) => [item.path, item.value, item.find("../@id"), item.root.attr("n")])).toEqual([
      ["/shop/group/item", "a", "1", "s"],
      ["/shop/group/item", "b", "2", "s"],
    ]);
    expect(items[0].root.descendants).toEqual([]);
  });

  test("a match inside a match comes first, and stays inside", async () => {
    const read = (node) => `${node.attr("n")}:${node.descendants.length}`;
    expect(await collect(stream('<r><a n="1"><b><a n="2"/></b></a><a n="3"/></r>', "a", { backend }), read)).toEqual([
      "2:0",
      "1:2",
      "3:0",
    ]);
  });

  test("many windows of records come once each, in order", async () => {
    expect(await values(stream(rows(30_000), "/r/a", { backend }))).toEqual(counting(30_000));
  });
});

test("reading waits for the handler", async () => {
  let pulled = 0;
  function* source() {
    for (const chunk of ["<r>", "<a/>", "<a/>", "</r>"]) {
      pulled++;
      yield chunk;
    }
  }
  const seen = [];
  await parse(source(), async () => seen.push(await setTimeout(5).then(() => pulled)));
  expect(seen).toEqual([2, 3, 4]);
});

test("a handler's exception stops at once, and passes unchanged", async () => {
  const failure = new Error("mine");
  let calls = 0;
  const onNode = () => {
    calls++;
    throw failure;
  };
  await expect(parse(rows(9), onNode)).rejects.toBe(failure);
  expect([thrownBy(() => parseSync(rows(9), onNode)), calls]).toEqual([failure, 2]);
});

test("parseSync refuses what it would have to wait for", () => {
  expect(() => parseSync("<r/>", async () => {})).toThrow("returned a promise");
  expect(thrownBy(() => parseSync("http://127.0.0.1/a.xml")).code).toBe("ERR_XML_SOURCE");
});

test("calls of next that overlap are answered in order", async () => {
  const records = stream(chunks(rows(3), 2), "a");
  const results = await Promise.all([1, 2, 3, 4, 5].map(() => records.next()));
  expect(results.map(({ value }) => value?.value)).toEqual(["0", "1", "2", undefined, undefined]);
});

describe("signal", () => {
  const reason = new Error("stop");

  test("stops before the next record", async () => {
    const aborter = new AbortController();
    const { items, error } = await drain(stream(rows(9), "a", { signal: aborter.signal }), () => aborter.abort(reason));
    expect([items.length, error]).toEqual([1, reason]);
    await expect(parse("<r/>", { signal: aborter.signal })).rejects.toBe(reason);
  });

  test("does not wait for a silent source or a stuck handler", async () => {
    async function* silent() {
      yield "<r>";
      await new Promise(() => {});
    }
    const soon = () => ({ signal: AbortSignal.timeout(20) });
    await expect(parse(silent(), soon())).rejects.toMatchObject({ name: "TimeoutError" });
    await expect(parse("<r/>", () => new Promise(() => {}), soon())).rejects.toMatchObject({ name: "TimeoutError" });
  });

  test("ends all calls of onProgress", async () => {
    async function* slow() {
      yield setTimeout(30, "<r/>");
    }
    const seen = [];
    await expect(
      parse(slow(), { signal: AbortSignal.timeout(1), onProgress: (progress) => seen.push(progress) }),
    ).rejects.toThrow();
    await setTimeout(60);
    expect(seen).toEqual([]);
  });

  test("is heard though the source never waits", async () => {
    function* endless() {
      for (yield "<r>"; ; ) yield "<a/>";
    }
    expect((await drain(stream(endless(), "b", { signal: AbortSignal.timeout(20) }))).error.name).toBe("TimeoutError");
  });
});

test.each([
  [{ whitspace: "trim" }, 'no option "whitspace"'],
  [{ whitespace: "strip" }, '"trim" or "preserve" or "collapse"'],
  [{ limits: { deep: 1 } }, '"limits.deep"'],
  [{ limits: { depth: "9" } }, "limits.depth"],
  [{ http: { timeout: 1 } }, '"http.timeout"'],
  [{ constructor: 1 }, 'no option "constructor"'],
  ["utf-8", "must be an object"],
])("the options %j are refused", async (options, message) => {
  await expect(parse("<r/>", options)).rejects.toMatchObject({
    code: "ERR_XML_OPTION",
    message: expect.stringContaining(message),
  });
  expect(() => stream("<r/>", "r", options)).toThrow(message);
});
