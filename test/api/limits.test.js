import { describe, expect, test } from "vitest";
import { SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, drain, isolated } from "../support/helpers.js";

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  test.each([
    ["depth", 3, "<a><b/></a>", "<a><b><c/></b></a>"],
    ["attributes", 2, '<a x="" y=""/>', '<a x="" y="" z=""/>'],
    ["nameBytes", 4, "<a><éé/></a>", "<a><ééx/></a>"],
    ["textBytes", 4, "<a>éé</a>", "<a>é<![CDATA[é]]>x</a>"],
    ["textBytes", 4, '<a x="éé"/>', '<a x="ééx"/>'],
    ["recordBytes", 60, `<a>${"x".repeat(40)}</a>`, `<a>${"<b>xxxxxx</b>".repeat(9)}</a>`],
    ["inputBytes", 14, "<a>1</a>", "<a>2</a>"],
  ])("limits.%s = %i lets one record pass, and not the next", async (name, limit, within, beyond) => {
    for (const size of [1, 65_536]) {
      const { items, error } = await drain(
        stream(chunks(`<r>${within}${beyond}</r>`, size), "a", { backend, limits: { [name]: limit } }),
      );
      expect([items.length, error.code]).toEqual([1, "ERR_XML_LIMIT"]);
      expect(error.message).toContain(`limits.${name}`);
    }
  });

  // The endless ones can only end by being refused while they are read.
  test("bombs are refused in a small heap", async () => {
    const attack = async ({ parse, generated }, backend) => {
      const nested = (leaf) =>
        `<!DOCTYPE r [<!ENTITY e0 "${leaf}">${[...Array(12).keys()].map((n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join("")}]>`;
      const flat = `<!DOCTYPE r [<!ENTITY e "${"x".repeat(50_000)}">]>`;
      const parameters = [...Array(12).keys()]
        .map((n) => `<!ENTITY % p${n + 1} "${`&#37;p${n};`.repeat(10)}">`)
        .join("");
      const sources = [
        `${nested("lol")}<r>&e12;</r>`,
        `${nested("lol")}<r k="&e12;"/>`,
        `${nested("<!---->")}<r>&e12;</r>`,
        `<!DOCTYPE r [<!ENTITY % p0 "">${parameters}%p12;]><r/>`,
        generated(`${flat}<r>`, Infinity, () => "&e;"),
        generated(`${flat}<r>`, Infinity, () => '<a k="&e;"/>'),
        generated(`<!DOCTYPE r [<!ATTLIST a k CDATA "${"x".repeat(50_000)}">]><r>`, Infinity, () => "<a/>"),
        generated("", Infinity, () => "<a>"),
        generated("<r><", Infinity, () => "name"),
      ];
      const codes = [];
      for (const source of sources) codes.push(await parse(source, { backend }).catch((error) => error.code));
      return codes;
    };
    expect(await isolated(attack, backend, ["--max-old-space-size=128"])).toEqual(Array(9).fill("ERR_XML_LIMIT"));
  });
});

test("what is large but honest is read", async () => {
  const read = async ({ parse, generated }) => {
    const hundred = () => "x".repeat(100);
    return [
      (await parse(generated("<r>", 400_000, hundred, "</r>"))).value.length,
      (await parse(generated('<r k="', 200_000, hundred, '"/>'))).attr("k").length,
      (await parse(generated("<r>", 1_000_000, () => "<a/>", "</r>"))).children.length,
      Object.keys((await parse(generated("<r", 100_000, (n) => ` a${n}=""`, "/>"))).attributes).length,
      (await parse(generated('<!DOCTYPE r [<!ENTITY e "entity text">]><r>', 1_000_000, () => "&e;", "</r>"))).value
        .length,
    ];
  };
  expect(await isolated(read, null, ["--max-old-space-size=400"])).toEqual([
    40_000_000, 20_000_000, 1_000_000, 100_000, 11_000_000,
  ]);
});
