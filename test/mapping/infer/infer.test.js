import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { infer, stream } from "xml-node-stream";
import { chunks, collect, isolated, temporaryFile } from "../../support/helpers.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join("");
const rowsOf = async (xml, pattern, options) => collect(stream(xml, await infer(xml, pattern, options), options));

describe("types", () => {
  const typeOf = async (values, options) => {
    const mapping = await infer(`<r>${values.map((value) => `<a v="${value}"/>`).join("")}</r>`, "a", options);
    const [{ type = "text", scale }] = mapping.toJSON().fields;
    return scale ? `${type}(${scale})` : type;
  };

  test.each([
    [["1", "-20", "0", ""], "integer"],
    [["9007199254740993"], "bigInteger"],
    [["9223372036854775808"], "text"],
    [["1.50", "2.25"], "fixed(2)"],
    [["1.5", "2", "0.125"], "fixed(3)"],
    [["1.0", "2.25"], "fixed(2)"],
    [["12345678901234567.89"], "bigFixed(2)"],
    [["1.1", "1.10"], "text"],
    [["007"], "text"],
    [["+4930"], "text"],
    [["-0"], "text"],
    [["1e3"], "text"],
    [[" 1"], "text"],
    [["true", "false"], "boolean"],
    [["true", "1"], "text"],
    [["2024-02-29"], "day"],
    [["2023-02-29"], "text"],
    [["2024-02-29T10:00:00Z", "2024-02-29T10:00:00.25Z"], "date"],
    [["2024-02-29T10:00:00", "2024-02-29T10:00:00.25"], "localTime"],
    [["2024-02-29T10:00:00Z", "2024-02-29T10:00:00"], "text"],
    [["2024-02-29T10:00:00+02:00"], "text"],
    [["2024-02-29T10:00:00.1234Z"], "text"],
  ])("%j is %s", async (values, type) => expect(await typeOf(values)).toBe(type));

  test("text: true infers none", async () => expect(await typeOf(["1"], { text: true })).toBe("text"));
});

describe("shapes", () => {
  test.each([
    [
      "what repeats anywhere is a list everywhere",
      "<a><t>x</t></a><a><t>y</t><t>z</t></a><a/>",
      [{ t: ["x"] }, { t: ["y", "z"] }, { t: [] }],
    ],
    ["own text is value", '<a><p c="EUR">5</p></a><a/>', [{ p: { c: "EUR", value: 5 } }, { p: null }]],
    [
      "prose is whole",
      '<a><t l="en">CO<sub>2</sub> &amp; more</t></a>',
      [{ t: { l: "en", text: "CO2 & more", xml: "CO<sub>2</sub> &amp; more" } }],
    ],
    [
      "siblings that alternate keep their order",
      "<a><k>x</k><s>y</s><k>z</k></a>",
      [
        {
          children: [
            { kind: "k", value: "x" },
            { kind: "s", value: "y" },
            { kind: "k", value: "z" },
          ],
        },
      ],
    ],
  ])("%s", async (_, records, rows) => expect(await rowsOf(`<r>${records}</r>`, "/r/a")).toEqual(rows));

  test("names that clash stay apart", async () => {
    const [row] = await rowsOf('<r xmlns:p="u"><a id="x" __proto__="w"><id>y</id><p:id>z</p:id></a></r>', "a");
    expect(Object.values(row).sort()).toEqual(["w", "x", "y", "z"]);
  });

  test("records of several kinds share their columns", async () => {
    expect(await rowsOf('<r><a id="1"/><b id="2" x="y"/></r>', "a | b")).toEqual([
      { kind: "a", id: 1, x: null },
      { kind: "b", id: 2, x: "y" },
    ]);
  });

  test("a kind that holds only elements keeps its columns beside prose", async () => {
    const xml = '<r><p n="1">a <i>b</i></p><s n="2"><t k="007"/></s><p n="3">c</p></r>';
    const rows = [
      { kind: "p", n: 1, text: "a b", xml: "a <i>b</i>", s: null },
      { kind: "s", n: 2, text: null, xml: null, s: { t: { k: "007" } } },
      { kind: "p", n: 3, text: "c", xml: "c", s: null },
    ];
    expect(await rowsOf(xml, "/r/*")).toEqual(rows);
    expect(await rowsOf(xml, "/r")).toEqual([{ children: rows }]);
    for (const pattern of ["/r/*", "/r"])
      for (const more of ["<new/>", "words", "<t/>"]) {
        const later = stream(xml.replace("</s>", `${more}</s>`), await infer(xml, pattern));
        await expect(collect(later)).rejects.toMatchObject({ code: "ERR_XML_MAPPING" });
      }
  });

  test("thousands of names are one list", async () => {
    const [row] = await rowsOf(`<r><a>${times(3000, (index) => `<n${index}>${index}</n${index}>`)}</a></r>`, "a");
    expect(row.children).toEqual(Array.from({ length: 3000 }, (_, value) => ({ kind: `n${value}`, value })));
  });

  test("what lies too deep is XML", async () => {
    const rows = await rowsOf(`<r><a>${"<d>".repeat(50)}end${"</d>".repeat(50)}</a></r>`, "a");
    expect(JSON.stringify(rows)).toMatch(/^\[(\{"d":){9}\{"xml":"(<d>){42}end/);
  });
});

describe("the likely records", () => {
  const item = (index) => `<item id="${index}"><name>n</name><size>1</size></item>`;
  const author = () => "<author><first>A</first><last>B</last></author>";
  const paragraph = () => "<p>Some <i>words</i>.</p>";

  test.each([
    ["a list beside a header", `<r><head><t>x</t></head><list>${times(30, item)}</list></r>`, "/r/list/item"],
    ["items in a few large groups", `<r>${times(2, () => `<g>${times(200, item)}</g>`)}</r>`, "/r/g/item"],
    [
      "a long list, and a short one above it",
      `<r>${times(20, (index) => `<m${index}/>`)}<w id="1"/><w id="2"/>${times(2, () => `<g>${times(200, item)}</g>`)}</r>`,
      "/r/w | /r/g/item",
    ],
    ["all kinds", `<m>${times(9, (id) => `<n id="${id}"/>`)}<w id="1"/><w id="2"/><x id="3"/></m>`, "/m/*"],
    ["facts of many names", `<r>${times(400, (index) => `<f${index % 200} c="x">1</f${index % 200}>`)}</r>`, "/r/*"],
    [
      "a lone article, not its authors",
      `<doc><meta>${times(20, (index) => `<m${index}>x</m${index}>`)}<by>${times(9, author)}</by></meta><body>${times(9, paragraph)}</body></doc>`,
      "/doc",
    ],
  ])("%s", async (_, xml, pattern) => expect((await infer(xml)).toJSON().pattern).toBe(pattern));
});

describe("sources", () => {
  const xml = `<r>${times(3000, (index) => `<a id="${index}"><p>${index}.50</p>${"<t>é</t>".repeat(index % 3)}</a>`)}</r>`;

  test.each(["simd", "saxes", "sax", "libxmljs2"])("%s gives the same mapping at any chunk size", async (backend) => {
    const expected = (await infer(xml)).toJSON();
    expect(expected.fields.map(({ key, type }) => [key, type])).toEqual([
      ["id", "integer"],
      ["p", "fixed"],
      ["t", undefined],
    ]);
    for (const pattern of [null, "/r/a"]) {
      expect((await infer(chunks(xml, 101), pattern, { backend })).toJSON()).toEqual(expected);
      expect((await infer(temporaryFile(gzipSync(xml)), pattern, { backend })).toJSON()).toEqual(expected);
    }
  });

  test("malformed input is an error with its position", async () => {
    await expect(infer("<r><a/>\n<a></r>")).rejects.toMatchObject({ line: 2, code: "ERR_XML_MALFORMED" });
  });

  test("ever new names fit in a small heap", async () => {
    const run = async ({ infer }) => {
      function* document() {
        yield "<r>";
        for (let index = 0; index < 200_000; index++) yield `<a><n${index} v${index}="1"/></a>`;
        yield "</r>";
      }
      return (await infer(document())).toJSON().fields.map(({ key }) => key);
    };
    expect(await isolated(run, null, ["--max-old-space-size=48"])).toEqual(["children"]);
  });
});

test.each([
  ['<a id="1">', "/r/a"],
  ["<a>", "/r/a/t"],
])("the records around many texts in %s are %s", async (tag, pattern) => {
  const xml = `<r>${times(3, () => `${tag}${times(80, (index) => `<t lang="l${index}">x</t>`)}</a>`)}</r>`;
  expect((await infer(xml)).toJSON().pattern).toBe(pattern);
});
