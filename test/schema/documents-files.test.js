import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { loadSchema, validate } from "../../src/schema/index.js";
import { restoreSchema } from "../../src/schema/load.js";
import { temporaryFolder } from "../support/helpers.js";
import { serve } from "../support/servers.js";

const xsd = (content, attributes = "") =>
  `<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema" ${attributes}>${content}</x:schema>`;
const include = (location) => `<x:include schemaLocation="${location}"/>`;
const needing = (location) => xsd(`${include(location)}<x:element name="a" type="T"/>`);
const TYPE = '<x:simpleType name="T"><x:restriction base="x:int"/></x:simpleType>';
const TYPES = xsd(TYPE);

const rejection = (words) => ({ code: "ERR_XML_SCHEMA", reason: expect.stringContaining(words) });

async function expectWhole(schema) {
  expect(await validate("<a>1</a>", schema)).toEqual([]);
  expect(await validate("<a>b</a>", schema)).toHaveLength(1);
}

/** Writes the files in a new folder, and gives the first one's path. */
function written(files) {
  const folder = join(temporaryFolder(), "schema #1 100%");
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return join(folder, Object.keys(files)[0]);
}

async function served(files) {
  const requests = [];
  const origin = await serve(({ url, headers }, response) => {
    requests.push([url, headers.authorization]);
    response.writeHead(url in files ? 200 : 404).end(files[url]);
  });
  return { origin, requests };
}

describe("a local schema", () => {
  test("opens files beside the one that names them, each once", async () => {
    const path = written({
      "main/a.xsd": needing("../common/b.xsd"),
      "common/b.xsd": xsd(include("é c+.xsd") + include("./%C3%A9%20c%2B.xsd#top") + include("../main//a.xsd")),
      "common/é c+.xsd": TYPES,
    });
    for (const source of [path, relative(".", path), pathToFileURL(path)]) await expectWhole(await loadSchema(source));
  });

  test("opens no URL", async () => {
    const { origin, requests } = await served({ "/b.xsd": TYPES });
    const loading = loadSchema(written({ "a.xsd": needing(`${origin}/b.xsd`) }));
    await expect(loading).rejects.toMatchObject(rejection("a local schema opens only local files"));
    expect(requests).toEqual([]);
  });

  test.each(["gone.xsd", "a.xsd/b.xsd"])("explains what is missing for lack of %j", async (location) => {
    await expect(loadSchema(written({ "a.xsd": needing(location) }))).rejects.toMatchObject(
      rejection("does not exist"),
    );
  });

  test("names the file and line of an error", async () => {
    const path = written({ "a.xsd": needing("b.xsd"), "b.xsd": xsd("\n\n<x:element>") });
    const source = join(dirname(path), "b.xsd");
    await expect(loadSchema(path)).rejects.toMatchObject({ code: "ERR_XML_SCHEMA", source, line: 3 });
  });

  test("may import two copies of one file", async () => {
    const imports = ["b.xsd", "c.xsd"].map((file) => `<x:import namespace="urn:b" schemaLocation="${file}"/>`);
    const copy = xsd(TYPE, 'targetNamespace="urn:b"');
    const main = xsd(`${imports.join("")}<x:element name="a" type="b:T"/>`, 'xmlns:b="urn:b"');
    await expectWhole(await loadSchema(written({ "a.xsd": main, "b.xsd": copy, "c.xsd": copy })));
  });
});

describe("a schema from a URL", () => {
  const http = { headers: { authorization: "ours" } };

  test("opens files of its origin, with the headers, and is restored without them", async () => {
    const { origin, requests } = await served({ "/v1/a.xsd": needing("b.xsd"), "/v1/b.xsd": TYPES });
    const schema = await loadSchema(`${origin}/v1/a.xsd`, { http });
    await expectWhole(await restoreSchema(JSON.parse(JSON.stringify(schema.files))));
    expect(requests).toEqual([
      ["/v1/a.xsd", "ours"],
      ["/v1/b.xsd", "ours"],
    ]);
  });

  test("opens neither another origin nor a local file", async () => {
    const other = await served({ "/b.xsd": TYPES });
    for (const location of [`${other.origin}/b.xsd`, pathToFileURL(written({ "b.xsd": TYPES }))]) {
      const { origin } = await served({ "/a.xsd": needing(location) });
      await expect(loadSchema(`${origin}/a.xsd`)).rejects.toMatchObject(rejection("of another origin"));
    }
    expect(other.requests).toEqual([]);
  });

  test("takes a 404 for a missing file, and any other rejection for an error", async () => {
    const origin = await serve(({ url }, response) =>
      url.startsWith("/with")
        ? response.end(xsd(include(url.slice(5))))
        : response.writeHead(Number(url.slice(1))).end(),
    );
    await expect(loadSchema(`${origin}/with404`)).resolves.toHaveProperty("language", "xsd");
    await expect(loadSchema(`${origin}/with403`)).rejects.toMatchObject(rejection("cannot be read"));
  });

  test("sends no headers to another origin that `locate` gives", async () => {
    const other = await served({ "/b.xsd": TYPES });
    const { origin } = await served({ "/a.xsd": needing("b.xsd") });
    await expectWhole(await loadSchema(`${origin}/a.xsd`, { http, locate: () => `${other.origin}/b.xsd` }));
    expect(other.requests).toEqual([["/b.xsd", undefined]]);
  });
});

test("a schema given as text opens nothing", async () => {
  const location = pathToFileURL(written({ "b.xsd": TYPES }));
  await expect(loadSchema(needing(location))).rejects.toMatchObject(rejection("give it with `locate`"));
});

describe("locate", () => {
  test("hears each location, and an import's namespace", async () => {
    const calls = [];
    const imports = '<x:import namespace="urn:b"/><x:import namespace="urn:c" schemaLocation="c.xsd"/>';
    await loadSchema(xsd(include("a.xsd") + imports), { locate: (...call) => void calls.push(call) });
    expect(calls).toEqual([
      ["a.xsd", null],
      [null, "urn:b"],
      ["c.xsd", "urn:c"],
    ]);
  });

  test("may give a file, beside which the rest is found as usual", async () => {
    const path = written({ "b.xsd": xsd(include("c.xsd")), "c.xsd": TYPES });
    const locate = async (location) => (location === "urn:types" ? { path } : null);
    await expectWhole(await loadSchema(needing("urn:types"), { locate }));
  });

  test("is asked once for what a file names twice", async () => {
    const stream = new Response(TYPES).body;
    const text = xsd(`${include("b.xsd").repeat(2)}<x:element name="a" type="T"/>`);
    await expectWhole(await loadSchema(text, { locate: () => stream }));
  });

  test("stops the loading when it throws", async () => {
    const error = new Error("no");
    await expect(loadSchema(needing("b.xsd"), { locate: () => Promise.reject(error) })).rejects.toBe(error);
  });
});
