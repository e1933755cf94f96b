import { expect, test } from "vitest";
import { parallel } from "../../dist/parallel.mjs";
import { mapping, one, parseSync, rewordError, stream, XmlError } from "../../src/index.js";
import { drain, temporaryFile, thrownBy } from "../support/helpers.js";

const label = ({ kind, name, role }) => `<${kind} ${name} ${role}>`;
const wordsOf = ({ reason, hints }) => hints.map(({ text, index }) => reason.slice(index, index + text.length));

test.each([
  ["<a/><b/>", {}, "to read them all, set <option multiple name> (line 1"],
  ["<a><b/></a>", { limits: { depth: 1 } }, "if that is expected, <limit depth advice> (line 1"],
  [
    "<a>&x;</a>",
    {},
    "its text <option entities where>, or the DTD that defines it <option dtd where>. <option recover",
  ],
  ["<a>&</a>", { backend: "saxes" }, "<option recover name>"],
  ["<a/>", { dtd: { xml: "<!ATTLIST a b CDATA '&x;'" } }, "In <option dtd name>: "],
  ["<a/>", { limits: { depth: "x" } }, "The option <option limits.depth name> must be"],
])("%s with %j has hints", (xml, options, expected) => {
  const error = thrownBy(() => parseSync({ xml }, options));
  const reworded = rewordError(error, label);
  expect(reworded.message).toContain(expected);
  expect(wordsOf(error)).toEqual(error.hints.map(({ text }) => text));
  expect(wordsOf(reworded)).toEqual(error.hints.map(label));
  expect(rewordError(error, ({ text }) => text)).toEqual(error);
});

test("a plain copy of an error can be reworded, and keeps its position", () => {
  const error = thrownBy(() => parseSync("<a>&</a>"));
  const reworded = rewordError(JSON.parse(JSON.stringify(error)), label);
  expect(reworded).toBeInstanceOf(XmlError);
  expect(reworded).toEqual(rewordError(error, label));
  expect(reworded).toMatchObject({ code: error.code, line: 1, column: 4, offset: 3, path: "/a" });
});

test("a nested field is named by its path, and a converter's message stays as it is", () => {
  const read = (field, xml) =>
    thrownBy(() => mapping("a", { out: one("b", mapping("b", field)) }).read(parseSync(xml)));
  expect(read({ in: one("c") }, "<a><b><c/><c/></b></a>").hints).toMatchObject([
    { kind: "field", name: "out.in", role: "name", text: '"out.in"' },
    { kind: "field", name: "out.in", role: "advice", text: "use many()" },
  ]);
  const reject = () => {
    throw new Error('The field "x" needs `recover: true`');
  };
  expect(rewordError(read({ in: one(".", reject) }, "<a><b>1</b></a>"), label).reason).toBe(
    'The field <field out.in name> cannot be "1": The field "x" needs `recover: true`',
  );
});

test("an error's hints come back from a thread", async () => {
  const path = temporaryFile("<r><a>1</a></r>");
  const { error } = await drain(parallel(path, "a", "test/util/failing-handler.js", { workers: 1 }));
  expect(error.hints).toMatchObject([{ kind: "option", name: "multiple" }]);
  expect(wordsOf(error)).toEqual(["`multiple: true`"]);
});

test("a broken record's error keeps its hints under the advice on `onBroken`", async () => {
  const { error } = await drain(stream({ xml: "<r><a>&</a></r>" }, "a"));
  expect(wordsOf(error)).toEqual(["`recover: true`", "`onBroken`"]);
});
