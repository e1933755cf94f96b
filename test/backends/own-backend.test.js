import { expect, test } from "vitest";
import { html } from "../../examples/html-backend.mjs";
import { parse, parseSync, stream } from "../../src/index.js";
import { chunks, collect, runNode, thrownBy } from "../support/helpers.js";

test.each([1, 65_536])("htmlparser2 reads HTML into nodes, in chunks of %i", async (size) => {
  const page = "<!doctype html><ul class=x><li>caf&eacute;<br><li hidden>two</ul>";
  const items = await collect(stream(chunks(page, size), "ul[@class='x']/li", { backend: html }));
  expect(items.map((item) => [item.path, item.value, item.attr("hidden")])).toEqual([
    ["/document/ul/li", "café", null],
    ["/document/ul/li", "two", ""],
  ]);
});

test("the example runs", async () => {
  expect((await runNode(["examples/html-backend.mjs"])).stdout).toBe("/one One — first\n/two Two\n");
});

test("a backend's own error is wrapped, and an element left open is a cut", async () => {
  const backendThat = (write) => ({ name: "mine", createParser: (sink) => ({ write: () => write(sink), end() {} }) });
  const cause = new Error("no");
  const fail = () => {
    throw cause;
  };
  await expect(parse("<r/>", { backend: backendThat(fail) })).rejects.toMatchObject({
    code: "ERR_XML_MALFORMED",
    cause,
  });
  expect(thrownBy(() => parseSync("<r/>", { backend: backendThat((sink) => sink.startElement("r")) })).code).toBe(
    "ERR_XML_TRUNCATED",
  );
});
