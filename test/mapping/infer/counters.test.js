import fc from "fast-check";
import { expect, test } from "vitest";
import { readersOf } from "../../../src/api/row-readers.js";
import { openCursor } from "../../../src/api/stream.js";
import { SUPPORTED_BACKENDS } from "../../../src/backends/registry.js";
import { validateOptions } from "../../../src/engine/options/settings.js";
import { originOf } from "../../../src/input/source.js";
import { countDocuments, countRecords } from "../../../src/mapping/infer/counting.js";
import { CanonicalNames } from "../../../src/mapping/infer/namespaces.js";
import { PathStatistics } from "../../../src/mapping/infer/path-statistics.js";
import { ScriptCounter } from "../../../src/mapping/infer/tape-counter.js";
import { WasmCounter } from "../../../src/mapping/infer/wasm-counter.js";
import { chunks, temporaryFile } from "../../support/helpers.js";
import { anyDocument } from "../../support/properties.js";

const ROOMY = { paths: 20_000, children: 300, attributes: 300 };
const CRAMPED = { paths: 6, children: 2, attributes: 2 };
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");

/** All that a mapping or an outline is made from, in order. */
const summaryOf = ({ name, count, values, repeats, recurs, isMixed, mayBeNil, isUnseen, ...path }) => ({
  ...{ name, count, values, repeats, recurs, isMixed, mayBeNil, isUnseen },
  followers: [...path.followers],
  attributes: [...path.attributes.values()],
  children: [...path.children.values()].map(summaryOf),
});

/** Gives the summary, and how many elements Wasm counted by itself. */
async function statisticsBy(create, sourceOf, { pattern, limit = Infinity, room = ROOMY, trims = true, options = {} }) {
  const statistics = new PathStatistics(room, trims, new CanonicalNames());
  const elements = (path) => [...path.children.values()].reduce((sum, child) => sum + elements(child), path.count);
  let inWasm = 0;
  const newCounter = (...given) => {
    const counter = create(...given);
    const finish = counter.finish.bind(counter);
    counter.finish = () => {
      const before = elements(statistics.top);
      finish();
      inWasm = elements(statistics.top) - before;
    };
    return counter;
  };
  const isWhole = pattern
    ? await countRecords((hooks) => openCursor(sourceOf(), readersOf(pattern), options, hooks), statistics, {
        limit,
        newCounter,
      })
    : await countDocuments(originOf(sourceOf()), validateOptions(options), statistics, { limit, newCounter });
  return {
    summary: { isWhole, ...summaryOf(statistics.top) },
    inWasm,
    total: elements(statistics.top) - statistics.top.count,
  };
}

async function expectEqualCounts(sourceOf, settings = {}) {
  const script = await statisticsBy((...given) => new ScriptCounter(...given), sourceOf, settings);
  const wasm = await statisticsBy(WasmCounter.create, sourceOf, settings);
  expect(wasm.summary).toEqual(script.summary);
  if (!settings.pattern) expect(wasm.inWasm).toBe(script.total);
  return wasm;
}

const pick = fc.constantFrom;
const joined = (...parts) => fc.tuple(...parts).map((all) => all.join(""));
const several = (part, maxLength) => fc.array(part, { maxLength }).map((all) => all.join(""));

const FAMILIES = [
  pick("0", "7", "10", "12", "-3", "-0", "00", "07", "9223372036854775807", "9223372036854775808"),
  joined(pick("", "", "-"), pick("0", "1", "20", "01"), pick(".0", ".5", ".00", ".05", ".50", ".25", ".", "")),
  pick("true", "false", "true", "false", "True", "falsy", "tru"),
  joined(
    pick("2024", "1900", "0001", "0000"),
    pick("-01", "-02", "-04", "-13", "-00"),
    pick("-01", "-28", "-29", "-30", "-31", "-00"),
  ),
  joined(
    pick("2024-01-01T"),
    pick("10:00:00", "23:59:59", "24:00:00", "10:60:00"),
    pick("", "", ".5", ".123", ".1234", "."),
    pick("", "Z", "Z", "z"),
  ),
];
const anyValue = fc.oneof(...FAMILIES, pick("", " ", "x", " 1 ", "\n2", "1 ", " ".repeat(1500), "9".repeat(1500)));

test("a value that Wasm holds back never changes a type", () => {
  const values = pick(...FAMILIES).chain((family) => fc.array(family, { minLength: 2, maxLength: 4 }));
  const column = (texts, index) => texts.map((text) => `<c${index} v="${text}">${text}</c${index}>`).join("");
  const property = fc.asyncProperty(fc.array(values, { minLength: 250, maxLength: 250 }), async (columns) => {
    await expectEqualCounts(() => `<r>${columns.map(column).join("")}</r>`);
  });
  return fc.assert(property, { seed: 1, numRuns: 30, endOnFailure: true });
});

const attributes = fc
  .uniqueArray(pick("k", "p:k", "m", "xsi:nil", "p:nil", "xmlns:p", "xmlns:q", "xmlns", "q:k", "xml:space"), {
    maxLength: 3,
  })
  .chain((names) =>
    joined(
      ...names.map((name) =>
        fc
          .oneof(anyValue, pick("http://www.w3.org/2001/XMLSchema-instance", "u", "preserve"))
          .map((value) => ` ${name}="${value}"`),
      ),
    ),
  );

function element(depth) {
  const text = fc.oneof(
    anyValue,
    anyValue.map((value) => `<![CDATA[${value}]]>`),
  );
  const content =
    depth === 0 ? text : fc.oneof(text, several(fc.oneof(element(depth - 1), element(depth - 1), text), 5));
  return fc
    .tuple(pick("a", "b", "c", "p:a", "q:a"), attributes, content)
    .map(([name, rest, inside]) => `<${name}${rest}>${inside}</${name}>`);
}

const feed = joined(
  pick(
    "",
    '<!DOCTYPE r [<!ATTLIST a k NMTOKEN "1">]>',
    '<!DOCTYPE r [<!ATTLIST b xmlns CDATA "u" xml:space CDATA "preserve">]>',
  ),
  pick("<r>"),
  several(element(2), 8),
  pick("</r>"),
);

test("Wasm and JavaScript take the same statistics", async () => {
  const settings = fc.record({
    pattern: pick(undefined, undefined, "/*/*", "a", "/*/b[@k]"),
    limit: pick(Infinity, Infinity, 3),
    room: pick(ROOMY, CRAMPED),
    trims: fc.boolean(),
    options: fc.record({ stripNamespaces: fc.boolean(), comments: fc.boolean() }),
  });
  let inRecords = 0;
  const property = fc.asyncProperty(
    fc.oneof(feed, feed, anyDocument),
    pick(7, 300, 1e6),
    settings,
    async (xml, size, given) => {
      const { inWasm } = await expectEqualCounts(() => chunks(xml, size), given);
      if (given.pattern) inRecords += inWasm;
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 400 });
  expect(inRecords).toBeGreaterThan(100);
});

const ITEMS = `<r>${times(9000, (index) => `<a id="${index}"><b>${index}.50</b></a>\n`)}</r>`;

test.each(SUPPORTED_BACKENDS)("Wasm counts the tapes of %s, and nearly all of a pattern's records", async (backend) => {
  await expectEqualCounts(() => ITEMS, { options: { backend } });
  const { inWasm, total } = await expectEqualCounts(() => ITEMS, { pattern: "a", options: { backend } });
  expect(inWasm).toBeGreaterThan(total * 0.95);
});

test("each of many documents has its own names and DTD", async () => {
  const documents = ['<!DOCTYPE r [<!ATTLIST a k CDATA "x">]><r><a/></r>', "<r><a/></r>", "<a><r/><r/></a>"];
  const files = [...documents, ...documents].map((xml) => temporaryFile(xml));
  for (const pattern of [undefined, "a"]) await expectEqualCounts(() => ({ files }), { pattern });
});

test.each([
  [
    "more names than a table of names or the statistics holds",
    times(25_000, (n) => `<g${n % 200}><n${n} a${n}="1"/></g${n % 200}>`),
  ],
  [
    "more scopes than Wasm caches",
    times(1500, (n) => `<s xmlns:p="u${n}"><p:a xmlns="v${n % 3}" p:k="1"><b>1</b></p:a></s>`),
  ],
  ["deep nesting", `${"<d>x".repeat(40)}${"</d>1".repeat(40)}`],
  ["a tape larger than Wasm's first memory", `<a id="${"1".repeat(5e6)}"/>`],
])("%s, late in a document, is counted in the same pass", async (_, unusual) => {
  await expectEqualCounts(() => ITEMS.replace("</r>", `${unusual}<a id="1"/></r>`));
});
