import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { parseSync, rewrite, SUPPORTED_BACKENDS, stream } from "../../../src/index.js";
import { chunks, drain, temporaryFile, thrownBy } from "../../support/helpers.js";

const BODY = "<r><item>1</item><item>2</item></r>\n";
const FEED = `<?xml version="1.0"?>\n${BODY}`;
const NOTICE = "<br />\n<b>Warning</b>: odd in <b>feed.php</b> on line <b>3</b><br />\n";
const SIZES = [1, 7, 65_536];

async function read(xml, size, options) {
  const warnings = [];
  const records = stream(chunks(xml, size), "item", { ...options, onWarning: (warning) => warnings.push(warning) });
  return { ...(await drain(records, (node) => node.attr("k") ?? node.value)), warnings };
}

const REPAIRED = [
  ["a notice before", NOTICE + FEED],
  ["a notice after", FEED + NOTICE],
  ["a notice before a bare root", NOTICE + BODY],
  ["a notice that mentions a tag", `Warning: unexpected <feed> in x.php\n${FEED}`],
  ["a notice and a byte-order mark", `oops\n\ufeff${FEED}`],
  ["a comment before the declaration", `<!-- cached -->${FEED}`],
  ["text after", `${FEED}served in 0.2 s`],
  ["an end tag too many", `${FEED}</r>`],
  ["a script after", `${FEED}<script>if (a < 3) go()</script>`],
  ["a DOCTYPE with a lost bracket", `<!DOCTYPE r [<!ENTITY e "<b/>"><!ELEMENT a <!-- <c/> -->]>${BODY}`],
  ["a DOCTYPE with a lost quote", `<!DOCTYPE r SYSTEM "r.dtd>\n${BODY}`],
  ["a DOCTYPE in lower case", `<!doctype r>${BODY}`],
  ["< in text", "<r><item>a < 5 <3 <= <</item></r>", ["a < 5 <3 <= <"]],
  ["< in a value", `<r><item k="a < 5"/><item k='x<y' z="1"/></r>`, ["a < 5", "x<y"]],
  ["a bare &", "<r><item>B&B</item></r>", ["B&B"]],
  ["a control character", "<r><item>a\u0001</item></r>", ["a"]],
  ["a reference to one", "<r><item>a&#1;</item></r>", ["a"]],
  ["an unknown entity", "<r><item>&nope;</item></r>", ["&nope;"]],
];

describe.each(REPAIRED)("%s", (_, xml, expected = ["1", "2"]) => {
  test("is repaired, with a warning", async () => {
    for (const size of SIZES) {
      const { items, error, warnings } = await read(xml, size, { recover: true });
      expect([items, error]).toEqual([expected, null]);
      expect(warnings.length).toBeGreaterThan(0);
    }
  });

  test.each(SUPPORTED_BACKENDS)("is otherwise an error on %s that names recover alone", async (backend) => {
    for (const size of SIZES) {
      const { message } = (await read(xml, size, { backend })).error;
      expect(message).toMatch(backend === "simd" ? /`recover/ : /`recover.*"simd"/);
      expect(message).not.toMatch(/`multiple/);
    }
  });
});

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  test.each([FEED + FEED, BODY + FEED, BODY + BODY, `${FEED}\ufeff${FEED}`, `${FEED}<item>3</item>`, "<a/><b/>"])(
    "names multiple alone for %j",
    async (xml) => {
      for (const size of SIZES) {
        const { message } = (await read(xml, size, { backend })).error;
        expect(message).toMatch(/`multiple/);
        expect(message).not.toMatch(/`recover/);
      }
    },
  );

  test.each(["<r><a></b></r>", "<r><a k=1/></r>", '<r><a k="1>x</a><a k="2"/></r>', "<r><![CDATA[& <]]></b>", "<r>"])(
    "names no option for %j",
    (xml) => {
      expect(thrownBy(() => parseSync(xml, { backend })).message).not.toMatch(/`/);
      expect(() => parseSync(xml, { recover: true })).toThrow();
    },
  );
});

test.each([FEED + FEED, BODY + FEED, FEED + NOTICE + FEED, `${FEED}oops<item>3</item>`])(
  "recover never takes documents or records for junk: %j",
  async (xml) => {
    for (const size of SIZES) {
      const { items, error } = await read(xml, size, { recover: true });
      expect([items, error.message]).toEqual([["1", "2"], expect.stringMatching(/`multiple/)]);
      expect((await read(xml, size, { recover: true, multiple: true })).items.length).toBeGreaterThan(2);
    }
  },
);

test.each([
  '<div><![CDATA[<?xml version="1.0"?>]]><item>1</item></div>',
  "<p>a<b>b</b><item>1</item></p>",
  "<br>text<item>1</item></br>",
])("recover leaves a sound document alone: %j", async (xml) => {
  for (const size of SIZES)
    expect(await read(xml, size, { recover: true })).toEqual({ items: ["1"], error: null, warnings: [] });
});

test("junk longer than the look-ahead is dropped in pieces", async () => {
  const notices = NOTICE.repeat(3000);
  expect(await read(notices + FEED + notices, 50_000, { recover: true })).toMatchObject({
    items: ["1", "2"],
    error: null,
  });
});

test("rewrite finds the tags among repaired text", async () => {
  const path = temporaryFile('<r><item k="a<b">1 < 2 > 0<b/></item></r>');
  await rewrite(path, path, { item: (item) => void item.find("b").setAttr("k", "v") }, { recover: true });
  expect(readFileSync(path, "utf8")).toBe('<r><item k="a<b">1 < 2 > 0<b k="v"/></item></r>');
});

test.each(["</r><a>3</a>", "</r><p>3</p></r>", "<p>3</p></r>", "oops<a>3</a></r>", "</a>\n<title>3</title></r>"])(
  "recover does not drop records with HTML's names after a root that ends early: %j",
  async (rest) => {
    for (const size of SIZES) {
      const { items, error, warnings } = await read(FEED + rest, size, { recover: true });
      expect([items, error?.code, warnings]).toEqual([["1", "2"], "ERR_XML_MALFORMED", []]);
    }
  },
);

describe("under recover, the encoding", () => {
  const LATIN = '<?xml version="1.0" encoding="ISO-8859-1"?>';

  test.each([NOTICE, "d\xe9j\xe0\n", "<!-- cached --><?go?>", `<!-- a -->${NOTICE}<!-- b -->`, "odd <feed> here"])(
    "is that of a declaration behind %j",
    async (junk) => {
      const bytes = Buffer.from(`${junk}${LATIN}<r><item>é</item></r>`, "latin1");
      for (const size of SIZES)
        expect(await read(bytes, size, { recover: true })).toMatchObject({ items: ["é"], error: null });
    },
  );

  test.each([
    `<!-- ${LATIN} --><r><item>é</item></r>`,
    `<div><![CDATA[${LATIN}]]><item>é</item></div>`,
    `oops<r><![CDATA[${LATIN}]]><item>é</item></r>`,
  ])("is not that of a quoted declaration: %j", async (xml) => {
    for (const size of SIZES)
      expect(await read(Buffer.from(xml), size, { recover: true })).toMatchObject({ items: ["é"], error: null });
  });

  test("is not guessed where a byte-order mark behind the junk contradicts it", async () => {
    const { error } = await read(`oops\ufeff${LATIN}<r><item>é</item></r>`, 7, { recover: true });
    expect(error.code).toBe("ERR_XML_ENCODING");
  });

  test("holds after a checkpoint far behind the junk", async () => {
    const xml = `${NOTICE}${LATIN}<r>${" ".repeat(2_000_000)}<item>à</item><item>é</item></r>`;
    const path = temporaryFile(Buffer.from(xml, "latin1"));
    const records = stream(path, "item", { recover: true });
    const [from] = (await drain(records, () => records.checkpoint())).items;
    expect((await drain(stream(path, "item", { recover: true, from }), (item) => item.value)).items).toEqual(["é"]);
  });
});
