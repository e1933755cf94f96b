import { describe, expect, test } from "vitest";
import { SUPPORTED_BACKENDS } from "../../src/index.js";
import { isolated } from "../support/helpers.js";

async function growth({ parse, stream, watched }, { backend, way }) {
  const padding = "long text ".repeat(60);
  const item = (n) => `\n  <book id="${n}"><title>The title of book ${n}</title><text>${padding}</text></book>`;
  const { source, growth } = watched("<books>", 30_000, item, "</books>");
  const kept = [];
  if (way === "released") await parse(source, (node) => node.name === "book" && node.release(), { backend });
  else {
    let count = 0;
    for await (const book of stream(source, "book", { backend })) {
      if (++count % 100 === 0 && way === "records") kept.push(book);
      if (count % 10 === 0 && way === "strings") kept.push(book.find("title/text()"));
    }
  }
  return [growth(), kept.length];
}

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  // The input is 20 MB, and every window of it has something that is kept.
  test.each([
    ["released", 0],
    ["streamed", 0],
    ["strings", 3000],
    ["records", 300],
  ])("holds only what is kept: %s", async (way, count) => {
    const [megabytes, kept] = await isolated(growth, { backend, way });
    expect(megabytes).toBeLessThan(1);
    expect(kept).toBe(count);
  });
});

test("a released child does not hold on to its record", async () => {
  const megabytes = await isolated(async ({ stream, watched }) => {
    const { source, growth } = watched("<r>", 2000, (n) => `<a><b><c>${n}</c></b>${"x".repeat(5000)}</a>`, "</r>");
    globalThis.kept = [];
    for await (const { firstChild } of stream(source, "a")) {
      firstChild.release();
      globalThis.kept.push(firstChild);
    }
    return growth();
  });
  expect(megabytes).toBeLessThan(2);
});

test.each(["simd", "saxes"])("ever new names, paths and selectors do not add up on %s", async (backend) => {
  const [megabytes, matches] = await isolated(async ({ parse, watched }, backend) => {
    const { source, growth } = watched("<r><g>", 200_000, (n) => `<name${n} key${n}="${n}"/>`, "</g></r>");
    let matches = 0;
    const onNode = (node) => {
      if (node.path === `/r/g/name${node.find(`@key${matches}`)}`) matches++;
      if (node.depth === 2) node.release();
    };
    await parse(source, onNode, { backend });
    return [growth(), matches];
  }, backend);
  expect(megabytes).toBeLessThan(4);
  expect(matches).toBe(200_000);
});
