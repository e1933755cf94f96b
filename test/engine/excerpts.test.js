import { expect, test } from "vitest";
import { integer, mapping, one, parse, parseSync, rewordError, stream } from "xml-node-stream";
import { chunks, drain, rows, temporaryFile, thrownBy } from "../support/helpers.js";

const excerpts = true;
const errorOf = (promise) => promise.then(null, (error) => error);
const Item = mapping("a", { value: one(".", integer) });

test("an error has its line on both sides, only when asked", () => {
  const xml = "<r>\n<a>水 B&B</a>\n</r>";
  const error = thrownBy(() => parseSync(xml, { excerpts }));
  expect(error.excerpt).toEqual({ before: "<a>水 B", after: "&B</a>" });
  expect(rewordError(error, ({ text }) => text).excerpt).toEqual(error.excerpt);
  expect(thrownBy(() => parseSync(xml))).not.toHaveProperty("excerpt");
});

test.each([1000, 100_003, 500_000, 1e7])(
  "it is right far into a stream of %i-byte chunks that share a buffer",
  async (size) => {
    const xml = rows(90_000).replace("</r>", `<a>${"é".repeat(2000)}</b></r>`);
    function* reusing(buffer) {
      for (const chunk of chunks(xml, size)) {
        buffer.set(chunk);
        yield buffer.subarray(0, chunk.length);
      }
    }
    const { error } = await drain(stream(reusing(new Uint8Array(size)), "none", { excerpts }));
    expect(error.excerpt).toEqual({ before: "é".repeat(50), after: "</b></r>" });
  },
);

test("a record that began many chunks ago has one, until its start is forgotten", async () => {
  const errorAfter = async (length) => {
    const xml = rows(90_000).replace("</r>", `<a>${"x".repeat(length)}</a></r>`);
    return (await drain(stream(chunks(xml, 50_000), Item, { excerpts }))).error;
  };
  expect((await errorAfter(300_000)).excerpt).toEqual({ before: "", after: `<a>${"x".repeat(22)}` });
  expect(await errorAfter(600_000)).not.toHaveProperty("excerpt");
});

test("it is of the right document, and of the right place after a checkpoint", async () => {
  const files = [temporaryFile("<r><a>1</a></r>"), temporaryFile("<r><a>2</a><a>3</a><a>x</a></r>")];
  const records = stream({ files }, Item);
  await records.next();
  await records.next();
  const from = records.checkpoint();
  await records.return();
  expect((await drain(stream({ files }, Item, { excerpts }))).error.excerpt).toEqual({
    before: "<r><a>2</a><a>3</a>",
    after: "<a>x</a></r>",
  });
  expect((await drain(stream({ files }, Item, { excerpts, from }))).error.excerpt).toEqual({
    before: "<a>3</a>",
    after: "<a>x</a></r>",
  });
});

test("an error in the dtd option shows nothing of the document", async () => {
  const error = await errorOf(parse("<r>a long enough text</r>", { excerpts, dtd: "<!ENTITY a>" }));
  expect(error.code).toBe("ERR_XML_MALFORMED");
  expect(error).not.toHaveProperty("excerpt");
});
