import { isUtf8 } from "node:buffer";
import { expect, test } from "vitest";
import { parseSync } from "../../src/index.js";
import { chunks, thrownBy } from "../support/helpers.js";

const between = (first, last) => Array.from({ length: last - first + 1 }, (_, index) => first + index);
const PLANE = [...between(0x80, 0xd7ff), ...between(0xe000, 0xfffd), 0x10000, 0x10ffff].map((code) =>
  String.fromCodePoint(code),
);

test.each(["simd", "saxes"])("on %s, every character of the first plane comes back, at any alignment", (backend) => {
  for (const glue of ["", "a", "é", "bc"]) {
    const text = PLANE.join(glue);
    const root = parseSync(chunks(`<r a="${text}">${text}<![CDATA[${text}]]><!--${text}--></r>`, 50_001), { backend });
    expect(root.attr("a") === text && root.value === text + text).toBe(true);
  }
});

test("bytes amid other scripts are rejected just when they are not UTF-8, at their position", () => {
  const EDGES = [0x41, 0x80, 0x9f, 0xa0, 0xbd, 0xbf, 0xc2, 0xe0];
  const LEADS = [0x80, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xee, 0xf0, 0xf4, 0xf8, 0xff];
  for (const padding of [0, 5, 11, 12, 13, 14]) {
    const before = `<r>я${"a".repeat(padding)}`;
    for (const bytes of LEADS.flatMap((a) => EDGES.flatMap((b) => EDGES.map((c) => Buffer.of(a, b, c))))) {
      const read = () => parseSync(Buffer.concat([Buffer.from(before), bytes, Buffer.from("東京</r>")]));
      const text = String(bytes);
      if (isUtf8(bytes)) expect(read().value).toBe(`${before.slice(3)}${text}東京`);
      else {
        const { code, column } = thrownBy(read);
        expect([code, column]).toEqual(["ERR_XML_ENCODING", before.length + text.indexOf("\ufffd") + 1]);
      }
    }
  }
});

test.each(["\ufffe", "\uffff", "\u0001", "]]>"])("%j is rejected amid other scripts", (forbidden) => {
  for (let count = 1; count < 20; count++) {
    const { code, column } = thrownBy(() => parseSync(`<r>${"я".repeat(count)}${forbidden}東京</r>`));
    expect([code, column]).toEqual(["ERR_XML_MALFORMED", count + 4]);
  }
});

test("lines and columns count characters, whatever the line ends", () => {
  const root = parseSync(`<r><a/>${"я東 😀\r\n".repeat(9)}<a/>\r\r\n\n${"я東 ".repeat(9)}<a/></r>`);
  expect(root.children.map(({ position }) => [position.line, position.column])).toEqual([
    [1, 4],
    [10, 1],
    [13, 28],
  ]);
});

test("a line end that an entity spells with references is kept", () => {
  const root = parseSync('<!DOCTYPE r [<!ENTITY e "<a>x&#13;&#10;y</a>">]><r><a>x\r\ny</a>&e;</r>');
  expect(root.select("a/text()")).toEqual(["x\ny", "x\r\ny"]);
});
