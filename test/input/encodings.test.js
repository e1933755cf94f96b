import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { parse, parseSync, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, drain, thrownBy, values } from "../support/helpers.js";

const declaring = (label, text) => `<?xml version="1.0" encoding="${label}"?>\n<r><a>${text}</a></r>`;

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  const read = (bytes, size, options) => values(stream(chunks(bytes, size), "a", { backend, ...options }));

  test.each([
    ["ISO-8859-1", "Süß\u0080"],
    ["windows-1252", "€ “x”"],
    ["windows-1251", "Москва"],
    ["KOI8-R", "Москва"],
    ["ISO-8859-15", "€œ"],
    ["Shift_JIS", "東京ソ"],
    ["EUC-JP", "東京"],
    ["EUC-KR", "서울똠"],
    ["Big5", "臺北㇀"],
    ["GB18030", "北京🚲\ufffd"],
    ["US-ASCII", "plain"],
  ])("reads %s", async (label, text) => {
    for (const size of [1, 65_536])
      expect(await read(iconv.encode(declaring(label, text), label), size)).toEqual([text]);
  });

  test.each(["UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"])(
    "reads %s with and without a mark",
    async (label) => {
      for (const addBOM of [true, false]) {
        const bytes = iconv.encode(declaring(label.slice(0, 6), "é水🚲"), label, { addBOM });
        for (const size of [1, 3, 65_536]) expect(await read(bytes, size, { strict: true })).toEqual(["é水🚲"]);
      }
    },
  );

  test.each([
    ["undeclared windows-1252", Buffer.from("<r><a>1</a>\n<a>caf\xe9 </a></r>", "latin1")],
    ["ASCII", Buffer.from(declaring("ascii", "1</a><a>\xe9"), "latin1")],
    ["Shift_JIS", Buffer.from(declaring("Shift_JIS", "1</a><a>\x81 "), "latin1")],
    ["GB18030", Buffer.from(declaring("GB18030", "1</a><a>\x81 "), "latin1")],
    ["UTF-16", Buffer.from("\ufeff<r><a>1</a>\n<a>\ud800</a></r>", "utf16le")],
    ["a string", "<r><a>1</a>\n<a>\udc00</a></r>"],
  ])("rejects what does not fit %s, after the records before it", async (_, source) => {
    const { items, error } = await drain(stream(source, "a", { backend }), (node) => node.value);
    expect([items, error.code, error.line]).toEqual([["1"], "ERR_XML_ENCODING", 2]);
    expect(error.message).toContain("`encoding` option");
  });
});

test("the option, a mark, the declaration and the charset count in that order", async () => {
  const latin1 = (xml) => Buffer.from(xml, "latin1");
  const served = (bytes, charset) =>
    new Response(bytes, { headers: { "content-type": `text/xml; charset=${charset}` } });
  const roots = [
    await parse(latin1(declaring("UTF-8", "é")), { encoding: "windows-1252" }),
    await parse(Buffer.from(`\ufeff${declaring("ISO-8859-1", "é")}`)),
    await parse(Buffer.from(`\ufeff${declaring("UTF-8", "é")}`, "utf16le")),
    await parse(served(latin1(declaring("ISO-8859-1", "é")), "utf-8")),
    await parse(served(latin1('<?xml version="1.0"?><r>é</r>'), '"ISO-8859-1"')),
    await parse(declaring("Shift_JIS", "é")),
  ];
  expect(roots.map((root) => root.textContent)).toEqual(Array(6).fill("é"));
});

test.each([
  ["UTF-16 declared in 8 bits", Buffer.from(declaring("UTF-16", "é"))],
  ["blank lines before the declaration", Buffer.from(`\r\n ${declaring("ISO-8859-1", "é")}\n\n`, "latin1")],
])("%s is read, unless strict", (_, bytes) => {
  expect(parseSync(chunks(bytes, 1)).textContent).toBe("é");
  expect(thrownBy(() => parseSync(bytes, { strict: true })).code).toMatch(/^ERR_XML_/);
});

test("an unknown encoding is rejected", () => {
  expect(() => parseSync(Buffer.from(declaring("klingon", "")))).toThrow('"klingon" is not known');
  expect(thrownBy(() => parseSync("<r/>", { encoding: "klingon" })).code).toBe("ERR_XML_ENCODING");
});

test("a later document in another encoding is rejected, not misread", async () => {
  const bytes = Buffer.concat([
    Buffer.from(declaring("ISO-8859-1", "é"), "latin1"),
    Buffer.from(declaring("UTF-8", "é")),
  ]);
  const { items, error } = await drain(stream(bytes, "a", { multiple: true }), (node) => node.value);
  expect([items, error.code]).toEqual([["é"], "ERR_XML_ENCODING"]);
});

test("recover repairs each error once, and says where", () => {
  const bytes = Buffer.from('<r k="a&b\x01">\nx\xe9 &no; &#55357;&#57010; &#55357; &#1;y</r>\x1a', "latin1");
  for (const size of [1, 65_536]) {
    const warnings = [];
    const root = parseSync(chunks(bytes, size), { recover: true, onWarning: (warning) => warnings.push(warning) });
    expect([root.attr("k"), root.value]).toEqual(["a&b", "x\ufffd &no; 🚲 \ufffd y"]);
    expect(warnings.map(({ line, column }) => `${line}:${column}`).join(" ")).toBe(
      "1:8 1:10 2:2 2:4 2:9 2:26 2:35 2:44",
    );
  }
  expect(["<r><a></r>", "<r><a>"].map((xml) => thrownBy(() => parseSync(xml, { recover: true })).code)).toEqual([
    "ERR_XML_MALFORMED",
    "ERR_XML_TRUNCATED",
  ]);
});

test("bad GB18030 in tiny chunks is an error of ours", () => {
  const source = ["<r>ab", "\x81\x30", "A", "</r>"].map((part) => Buffer.from(part, "latin1"));
  expect(thrownBy(() => parseSync(source, { encoding: "gb18030" })).code).toBe("ERR_XML_ENCODING");
  expect(parseSync(source, { encoding: "gb18030", recover: true }).value).toMatch(/^ab\ufffd.*A$/);
});

test("a charset that is no encoding is passed over", async () => {
  const headers = { "content-type": "application/octet-stream; charset=binary" };
  expect((await parse(new Response("<!-- no <html> here --><r>é</r>", { headers }))).value).toBe("é");
});
