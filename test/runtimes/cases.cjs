// What must work wherever the built package runs. Each case takes the package, and its entry for schemas.

const assert = require("node:assert/strict");
const fs = require("node:fs");
const { createServer } = require("node:http");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { Writable } = require("node:stream");
const { pathToFileURL } = require("node:url");

const archive = (suffix) => join(__dirname, "../../fixtures/compressed", `rows.${suffix}`);
const ROWS = Array.from({ length: 2000 }, (_, index) => index).join();
const SMALL = "<r><a>Zürich</a><a>🚲</a></r>";

const schemaWith = (content) => `<schema xmlns="http://www.w3.org/2001/XMLSchema">${content}</schema>`;

async function joined(items, read = (node) => node.value) {
  const all = [];
  for await (const item of items) all.push(read(item));
  return all.join();
}

async function withFile(content, use) {
  const folder = fs.mkdtempSync(join(tmpdir(), "runtimes-"));
  try {
    fs.writeFileSync(join(folder, "file.xml"), content);
    await use(join(folder, "file.xml"));
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

async function withServer(respond, use) {
  const server = createServer(respond);
  await new Promise((ready) => server.listen(0, "127.0.0.1", ready));
  try {
    await use(`http://127.0.0.1:${server.address().port}/`);
  } finally {
    server.closeAllConnections();
    server.close();
  }
}

const archiveCase =
  (suffix) =>
  async ({ stream }) => {
    const bytes = fs.readFileSync(archive(suffix));
    for (const source of [archive(suffix), pathToFileURL(archive(suffix)), bytes])
      assert.equal(await joined(stream(source, "a")), ROWS);
    await assert.rejects(joined(stream(bytes.subarray(0, bytes.length >> 1), "a")), { code: "ERR_XML_TRUNCATED" });
  };

module.exports = {
  ...Object.fromEntries(["gz", "bz2", "xz", "zst", "zip"].map((suffix) => [`a .${suffix} file`, archiveCase(suffix)])),

  "a file, by its path and by each kind of URL": ({ stream, parseSync }) =>
    withFile(SMALL, async (path) => {
      for (const source of [path, pathToFileURL(path), new URL(pathToFileURL(path).href)]) {
        assert.equal(await joined(stream(source, "a")), "Zürich,🚲");
        assert.equal(parseSync(source).find("a/text()"), "Zürich");
      }
    }),

  "convert, with threads and rejects": ({ convert }) =>
    withFile(SMALL.replace("</r>", "<a>&</a></r>"), async (path) => {
      const options = { pattern: "a", fields: ["text=."], rejects: `${path}.bad`, workers: 2, partBytes: 1 };
      for (const format of ["parquet", "csv"]) {
        const { rows, rejected } = await convert(path, `${path}.${format}`, options);
        assert.equal(`${rows} ${rejected}`, "2 1");
      }
      assert.equal(fs.readFileSync(`${path}.csv`, "utf8"), "text\nZürich\n🚲\n");
    }),

  "bytes, blobs and streams of each realm": ({ stream }) =>
    withFile(SMALL, async (path) => {
      const own = Uint8Array.from(Buffer.from(SMALL));
      const nodeBlob = new (require("node:buffer").Blob)([SMALL]);
      const blobs = [new Blob([SMALL]), new File([SMALL], "file.xml"), nodeBlob];
      const streams = [nodeBlob.stream(), fs.createReadStream(path), [own.subarray(0, 8), own.subarray(8)]];
      for (const source of [SMALL, own, own.buffer, await nodeBlob.arrayBuffer(), ...blobs, ...streams])
        assert.equal(await joined(stream(source, "a")), "Zürich,🚲");
    }),

  async encodings({ parse }) {
    const samples = [
      ["windows-1252", "80", "€"],
      ["iso-8859-1", "fc", "ü"],
      ["shift_jis", "889f", "亜"],
      ["gb18030", "d6d0", "中"],
      ["euc-kr", "b0a1", "가"],
      ["big5", "a4a4", "中"],
    ];
    for (const [encoding, hex, text] of samples) {
      const start = Buffer.from(`<?xml version="1.0" encoding="${encoding}"?><a>`);
      assert.equal((await parse(Buffer.concat([start, Buffer.from(hex, "hex"), Buffer.from("</a>")]))).value, text);
    }
    assert.equal((await parse(Buffer.from("\ufeff<a>🚲</a>", "utf16le"))).value, "🚲");
  },

  async "the backends that need no peer"({ stream }) {
    for (const backend of ["simd", "saxes"]) assert.equal(await joined(stream(archive("gz"), "a", { backend })), ROWS);
  },

  "a URL": ({ stream }) =>
    withServer(
      ({ url }, response) =>
        url === "/absent" ? response.writeHead(404).end() : response.end(fs.readFileSync(archive("xz"))),
      async (url) => {
        for (const source of [url, new URL(url), { url: new (require("node:url").URL)(url) }])
          assert.equal(await joined(stream(source, "a")), ROWS);
        await assert.rejects(joined(stream(`${url}absent`, "a")), { code: "ERR_XML_HTTP" });
      },
    ),

  "a signal that stops a download": ({ stream }) =>
    withServer(
      (_, response) => response.write(`<r>${"<a>1</a>".repeat(1000)}`),
      async (url) => {
        const aborter = new AbortController();
        const records = stream(url, "a", { signal: aborter.signal });
        await assert.rejects(
          joined(records, () => aborter.abort(new Error("Enough"))),
          /Enough/,
        );
      },
    ),

  "RELAX NG and DTDs, whose code is loaded on demand": async (_, { loadSchema, validate }) => {
    for (const xml of ["element a { empty }", "<!ELEMENT a EMPTY>"]) {
      const schema = await loadSchema({ xml });
      assert.equal((await validate("<a/>", schema)).length, 0);
      assert.equal((await validate("<a>b</a>", schema)).length, 1);
    }
  },
  "a schema, with a file that it includes": ({ stream, XmlError }, { loadSchema, validate }) =>
    withFile(schemaWith('<element name="a" type="NCName"/>'), async (path) => {
      const outer = join(path, "../outer.xsd");
      const root = '<element name="r"><complexType><sequence><any maxOccurs="2"/></sequence></complexType></element>';
      fs.writeFileSync(outer, schemaWith(`<include schemaLocation="file.xml"/>${root}`));
      const schema = await loadSchema(outer);
      const xml = "<r><a>Zürich</a><a>1</a></r>";
      assert.equal(await joined(await validate(xml, schema), (error) => error instanceof XmlError), "true");
      assert.equal(await joined(stream(xml, "a", { schema, onInvalid() {} })), "Zürich");
    }),

  "writing to a file": ({ rewrite }) =>
    withFile("", async (path) => {
      for (const destination of [path, pathToFileURL(path), new URL(pathToFileURL(path).href)]) {
        fs.writeFileSync(path, "");
        await rewrite("<r><a/></r>", destination, { a: (a) => a.setAttr("k", "é") });
        assert.equal(fs.readFileSync(path, "utf8"), '<r><a k="é"/></r>');
      }
    }),

  async "a destination's own error"({ rewrite }) {
    const failing = new Writable({ write: (_chunk, _encoding, done) => fs.stat(archive("absent"), done) });
    await assert.rejects(rewrite(SMALL, failing, { a() {} }), { code: "ENOENT" });
  },
};
