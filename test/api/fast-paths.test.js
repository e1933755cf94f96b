// Each fast path of reading gives what the general path does, and is seen to run.
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { Matcher } from "../../src/engine/match/matcher.ts";
import { integer, many, mapping, one, optional, parse, stream } from "../../src/index.ts";
import { Builder } from "../../src/tree/builder.ts";
import { plainValues } from "../../src/tree/plain-path.ts";
import { chunks } from "../support/helpers.js";
import { document, options, pick, rarely } from "../support/records.js";

vi.mock("../../src/tree/plain-path.ts", { spy: true });
afterEach(() => vi.restoreAllMocks());

const settings = fc
  .tuple(options, rarely(pick("saxes"), pick("simd")))
  .map(([given, backend]) => ({ ...given, backend }));
const sizes = pick(50, 400, 100_000, 100_000);
const hits = (spy) => spy.mock.results.filter(({ value }) => value).length;

/** Runs `read` as it is and with the fast path declining, on the same inputs. Gives how often that path has run. */
async function compare(spyOn, inputs, read, { seed, numRuns }) {
  let count = 0;
  const property = fc.asyncProperty(fc.tuple(...inputs), async (values) => {
    const spy = spyOn().mockReset();
    const fast = await read(...values);
    count += hits(spy);
    spy.mockReturnValue(null);
    expect(fast).toStrictEqual(await read(...values));
    spy.mockReset();
  });
  await fc.assert(property, { seed, numRuns });
  return count;
}

/** The items, the errors, and the checkpoints after the items that `mask` has a bit for. */
async function eventsOf(source, wanted, options, mask, show = (item) => item) {
  const events = [];
  const onInvalid = mask % 3 === 0 ? undefined : ({ message }) => events.push(message);
  const records = stream(source, wanted, { ...options, onInvalid });
  const note = () => options.backend === "simd" && events.push(records.checkpoint());
  try {
    for await (const item of records) if (mask & (1 << events.push(show(item)))) note();
  } catch (error) {
    events.push(error.message);
  }
  note();
  return events;
}

const masks = fc.tuple(fc.nat(255), fc.nat(255)).map(([some, others]) => some & others);

const STEPS = ". . a a b é p:a q:a * a/b a/p:a */a a[1] *[2] a[@k='x'] a[2]/*[1]".split(" ");
const ENDS = ["", "", "/text()", "/@k", "/@é", "/@xmlns", "/@xml:lang", "/@p:k", "/@q:k"];
const count = pick(many, many, many, many, optional, optional, one);
const converter = rarely(pick(integer), pick(undefined));

function mappings(depth) {
  const leaf = fc.tuple(count, pick(...STEPS), pick(...ENDS), converter);
  const text = leaf.map(([make, path, end, convert]) => make(path + end, convert));
  const nested = () => fc.tuple(count, pick(...STEPS), mappings(depth - 1)).map(([make, ...rest]) => make(...rest));
  const field = depth === 0 ? text : fc.oneof(text, text, nested());
  return fc.array(field, { maxLength: 3 }).map((fields) => mapping("r", { ...fields }));
}

test("a mapping's rows from the tape", async () => {
  const prototype = Object.getPrototypeOf(mapping("r", {}));
  let [slowRows, allRows] = [0, 0];
  const property = fc.asyncProperty(
    document,
    mappings(2),
    settings,
    sizes,
    masks,
    async (xml, Row, given, size, mask) => {
      const read = vi.spyOn(prototype, "read").mockReset();
      const outermost = () => read.mock.contexts.filter((context) => context === Row).length;
      const fast = await eventsOf(chunks(xml, size), Row, given, mask);
      slowRows += outermost();
      read.mockReset();
      const general = { pattern: Row.pattern, probes: Row.probes, read: (node) => Row.read(node) };
      expect(fast).toStrictEqual(await eventsOf(chunks(xml, size), general, given, mask));
      allRows += outermost();
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 2500 });
  expect(allRows - slowRows).toBeGreaterThan(2000);
});

test("a `read` that the caller has put on a mapping is called", async () => {
  const Row = mapping("r", { a: one("a") });
  Row.read = (node) => node.name;
  expect(await eventsOf("<d><r><a>1</a></r></d>", Row, {}, 0)).toEqual(["r"]);
});

test("a run of records with one frame", async () => {
  const wanted = pick("r", "/d/r", "/d/*", "r | a", mapping("r", { k: many("a/@k") }), mapping("r", { k: one("@k") }));
  const kept = rarely(pick({ keepLast: "r" }, { keep: "r[1]" }, { limits: { recordBytes: 150 } }), pick({}));
  const show = (item) =>
    item.toXml ? [item.toXml(), item.position, item.parent.children.length, item.select("../r").length] : item;
  const read = (xml, what, given, more, size, mask) =>
    eventsOf(chunks(xml, size), what, { ...given, ...more }, mask, show);
  const spyOn = () => vi.spyOn(Matcher.prototype, "runsOnFrom");
  const inputs = [document, wanted, settings, kept, sizes, masks];
  expect(await compare(spyOn, inputs, read, { seed: 2, numRuns: 1000 })).toBeGreaterThan(500);
});

test("nodes built in one loop", async () => {
  const limits = rarely(pick({ limits: { textBytes: 30 } }), pick({}));
  const read = async (xml, given, more, size, released) => {
    const events = [];
    const onNode = (node) => {
      events.push([node.path, node.position, node.namespace, node.value, node.toXml()]);
      if (node.name === released) node.release();
    };
    await parse(chunks(xml, size), onNode, { ...given, ...more }).catch(({ message }) => events.push(message));
    return events;
  };
  const spyOn = () => vi.spyOn(Builder.prototype, "nextEnded");
  const inputs = [document, settings, limits, sizes, pick("r", "a", "")];
  expect(await compare(spyOn, inputs, read, { seed: 3, numRuns: 300 })).toBeGreaterThan(2000);
});

test.each(["packs", "nodes"])("a plain path through %s", async (form) => {
  const paths = fc.tuple(pick(".", "a", "b", "p:a", "a/b", "a/a"), pick(...ENDS)).map((parts) => parts.join(""));
  const read = async (xml, given, path) => {
    const plain = (match) => match?.toXml?.() ?? match;
    const show = (node) => [node.select(path).map(plain), plain(node.find(path)), node.selectText(path)];
    if (form === "packs") return eventsOf(xml, "r", given, 0, show);
    const events = [];
    await parse(xml, (node) => events.push(show(node)), given);
    return events;
  };
  const inputs = [document, settings, paths];
  expect(await compare(() => plainValues, inputs, read, { seed: 4, numRuns: 400 })).toBeGreaterThan(1000);
});
