import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { parse, parseSync, SUPPORTED_BACKENDS } from "../../src/index.js";
import { loadSchema, validate } from "../../src/schema/index.js";
import { restoreSchema } from "../../src/schema/load.js";
import { temporaryFolder } from "../support/helpers.js";

function load(files, options) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return loadSchema(join(folder, "main.dtd"), options);
}

const BOOK = {
  "main.dtd": `<!ENTITY % draft "IGNORE">
    <!ENTITY % unused SYSTEM "absent.mod">
    <!ENTITY % parts PUBLIC "-//Parts//EN" "modules/parts.mod">
    <![%draft;[ %unused; ]]>
    <![INCLUDE[ %parts; ]]>
    %letters;
    <!ENTITY % copy "%model;">
    <!ELEMENT book (%model;, (%copy;)?)>`,
  "modules/parts.mod": `<?xml encoding="UTF-8"?>
    <!ENTITY % letters SYSTEM "letters.ent">
    <!ENTITY % model SYSTEM "model.txt">
    <!ELEMENT p (#PCDATA)>
    <!ATTLIST p align (left|right) "left">`,
  "modules/letters.ent": Buffer.from('<?xml encoding="ISO-8859-1"?><!ENTITY nbsp "&#160;"><!ENTITY e "é">', "latin1"),
  "modules/model.txt": "p",
};

test("files are opened beside the one that declares them, and only when they are used", async () => {
  const loaded = await load(BOOK);
  for (const schema of [loaded, await restoreSchema(JSON.parse(JSON.stringify(loaded.files)))]) {
    expect(await validate("<book><p/><p/></book>", schema)).toEqual([]);
    expect(await validate("<book><p/><p/><p/></book>", schema)).toHaveLength(1);
  }
});

test.each(SUPPORTED_BACKENDS)(
  "its entities serve the document on %s, and its defaults change no node",
  async (backend) => {
    const schema = await load(BOOK);
    const options = { schema, backend, whitespace: "preserve" };
    expect((await parse("<p>&e;&nbsp;</p>", options)).toXml()).toBe("<p>é\u00a0</p>");
    expect(parseSync('<!DOCTYPE p SYSTEM "x" [<!ENTITY e "own">]><p>&e;</p>', options).value).toBe("own");
    expect(parseSync("<p>&e;</p>", { ...options, entities: { e: "given" } }).value).toBe("given");
  },
);

test("a document cannot change its rules", async () => {
  const xml = '<!DOCTYPE p [<!ATTLIST p k CDATA #IMPLIED>]><p k=""/>';
  expect(await validate(xml, await load(BOOK))).toHaveLength(1);
});

test("locate gets the system and the public identifier", async () => {
  const files = { "main.dtd": '<!ENTITY % m PUBLIC "-//M//EN" "urn:m">%m;' };
  const locate = (system, id) => (system === "urn:m" && id === "-//M//EN" ? "<!ELEMENT r EMPTY>" : null);
  expect(await validate("<r/>", await load(files, { locate }))).toEqual([]);
  await expect(load(files)).rejects.toThrow(/"%m" is needed.*`locate`/);
});

const bomb = Array.from({ length: 30 }, (_, n) => `<!ENTITY % b${n + 1} "&#37;b${n};&#37;b${n};">`).join("");

test.each([
  ["\n<!ELEMENT r (a,|b)>", /Expected a name/],
  ["<!ELEMENT r ANY>\n<!ELEMENT r ANY>", /declared twice/],
  ["\n%m;", /refers to itself/],
  ["\n%none;", /not declared/],
  ["<![INCLUDE[\n", /"\]\]>"/],
  ['<!ENTITY % gone SYSTEM "gone.mod">\n%gone;', /does not exist/],
  [`<!ENTITY % b0 "<!---->">${bomb}\n%b30;`, /entityAmplification/],
])("a bad DTD is rejected with its file and line: %#", async (text, reason) => {
  await expect(load({ "main.dtd": '<!ENTITY % m SYSTEM "m.mod">%m;', "m.mod": text })).rejects.toMatchObject({
    code: "ERR_XML_SCHEMA",
    reason: expect.stringMatching(reason),
    source: expect.stringMatching(/m\.mod$/),
    line: 2,
  });
});
