import { describe, expect, test } from "vitest";
import { parseSync, SUPPORTED_BACKENDS, setDefaultBackend, stream, XmlError } from "../../src/index.js";
import { chunks, drain, isolated, thrownBy } from "../support/helpers.js";

const GOOD = "<r>\n<a>1</a>\n<a>2</a>\n";

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  test.each([
    ["a wrong end tag", "<a>3</b></r>", "MALFORMED"],
    ["an ancestor's end tag", "<a>3</r>", "MALFORMED"],
    ["a repeated attribute", '<a x="1" x="2"/></r>', "MALFORMED"],
    ["< in a value", '<a x="<"/></r>', "MALFORMED"],
    ["an unquoted value", "<a x=1/></r>", "MALFORMED"],
    ["a control character", "<a>\u0001</a></r>", "MALFORMED"],
    ["]]> in text", "<a>]]></a></r>", "MALFORMED"],
    ["a reference to NUL", "<a>&#0;</a></r>", "MALFORMED"],
    ["an undefined entity", "<a>&nbsp;</a></r>", "ENTITY"],
    ["an entity in capitals", "<a>&AMP;</a></r>", "ENTITY"],
    ["an entity named like a member of Object", "<a>&constructor;</a></r>", "ENTITY"],
    ["a second root", "</r><a>3</a>", "MALFORMED"],
    ["text after the root", "</r>tail<!-- -->", "MALFORMED"],
    ["a cut between records", "", "TRUNCATED"],
    ["a cut in a record", "<a>3", "TRUNCATED"],
    ["a cut in a tag", "<a>3</a", "TRUNCATED"],
  ])("delivers the records before %s, and then fails", async (_, rest, code) => {
    for (const size of [1, 7, 65_536]) {
      const { items, error } = await drain(stream(chunks(GOOD + rest, size), "a", { backend }), (node) => node.value);
      expect(items).toEqual(["1", "2"]);
      expect(error).toBeInstanceOf(XmlError);
      expect(error).toMatchObject({ code: `ERR_XML_${code}`, line: 4, column: expect.any(Number) });
    }
  });

  test("counts lines from the top of the prolog, and returns the path", () => {
    const error = thrownBy(() =>
      parseSync('<?xml version="1.0"?>\r\n<!DOCTYPE r [\n]>\n<r><a>\n</b></r>', { backend }),
    );
    expect(error).toMatchObject({ line: 5, path: "/r/a" });
    expect(error.message).toMatch(/\(line 5, column \d+, in \/r\/a\)$/);
  });

  test.each(["", " \n", "<!-- only -->", '<?xml version="1.0"?>'])("rejects %j, which has no root", (xml) => {
    expect(thrownBy(() => parseSync({ xml }, { backend })).code).toBe("ERR_XML_TRUNCATED");
  });

  test("reads a name beyond the basic plane, or names simd", () => {
    const read = () => parseSync("<\u{10000}/>", { backend }).name;
    if (backend === "sax") expect(read).toThrow('"simd"');
    else expect(read()).toBe("\u{10000}");
  });
});

test.each([
  ["<r>é水🚲<1/></r>", 1, 8, 13],
  ["<r>\r\n\t<é é='1' é='2'/></r>", 2, 11, 17],
  ["<r>\r<a></b>", 2, 4, 7],
  ["\ufeff<r>&</r>", 1, 4, 6],
  ["<r><!-- a -- b --></r>", 1, 11, 10],
  [`<r>${"x\n".repeat(50_000)}ab\u0000</r>`, 50_001, 3, 100_005],
])("simd locates error %# exactly", (xml, line, column, offset) => {
  for (const size of [1, 5, 65_536])
    expect(thrownBy(() => parseSync(chunks(xml, size)))).toMatchObject({ line, column, offset });
});

test.each([
  [0x80],
  [0xc0, 0x80],
  [0xe0, 0x80, 0x80],
  [0xed, 0xa0, 0x80],
  [0xf4, 0x90, 0x80, 0x80],
  [0xe2, 0x82],
  [0xff],
])("every backend rejects bad UTF-8 that begins with %i", (...bytes) => {
  const input = Buffer.concat([Buffer.from("<r>ab"), Buffer.from(bytes), Buffer.from("</r>")]);
  for (const backend of SUPPORTED_BACKENDS)
    expect(thrownBy(() => parseSync(input, { backend })).code).toBe("ERR_XML_ENCODING");
});

test("an unknown backend lists the known ones", () => {
  expect(() => parseSync("<r/>", { backend: "expat" })).toThrow("simd, saxes, sax, libxmljs2");
  expect(thrownBy(() => setDefaultBackend("expat")).code).toBe("ERR_XML_BACKEND");
});

test("setDefaultBackend holds for calls that name none", () => {
  setDefaultBackend("saxes");
  const positions = [parseSync("<r/>").position, parseSync("<r/>", { backend: "simd" }).position];
  setDefaultBackend("simd");
  expect(positions).toEqual([null, { offset: 0, line: 1, column: 1 }]);
});

test("without WebAssembly, the default is saxes", async () => {
  const read = ({ parseSync }) =>
    ["a/text()", "a"]
      .map((path) => parseSync("<r><a>1</a></r>").find(path))
      .map((found) => found.position ?? found.value ?? found);
  expect(await isolated(read, null, ["--no-expose-wasm"])).toEqual(["1", "1"]);
});
