import { expect, test } from "vitest";
import { OPTIONS } from "../../src/engine/options/table.ts";
import { parse, stream } from "../../src/index.ts";
import { portableOptions } from "../../src/parallel/portable.ts";

test("messages name only the options that the caller may use", async () => {
  const { message } = await parse("<a/>", { typo: 1 }).catch((error) => error);
  expect(message).toMatch(/whitespace/);
  expect(message).not.toMatch(/onBroken/);
  expect(() => stream("<a/>", "a", { typo: 1 })).toThrow(/^(?!.*needs).*onBroken/);
});

test("workers get every option that changes a record, and no other", () => {
  const special = { keep: "a", keepLast: "b", dtd: { xml: "" }, schema: "doctype", limits: {} };
  const all = { ...Object.fromEntries(Object.keys(OPTIONS).map((name) => [name, true])), ...special };
  const changing = Object.keys(OPTIONS).filter((name) => OPTIONS[name].changes !== "nothing");
  expect(Object.keys(portableOptions(all)).sort()).toEqual(changing.sort());
});
