import { describe, expect, test } from "vitest";
import { parse, parseSync, SUPPORTED_BACKENDS, stream } from "../../../src/index.js";
import { chunks, collect, temporaryFile, thrownBy } from "../../support/helpers.js";
import { serve } from "../../support/servers.js";

// In the manner of DBLP's: Latin-1, with parameter entities inside declarations.
const DTD = `<?xml version="1.0" encoding="ISO-8859-1"?>
<!ENTITY % field "author|title"> <!ENTITY % dated "mdate CDATA 'n\xe9ver'"> <!ENTITY % draft "IGNORE">
<!ELEMENT article (%field;)*> <!ATTLIST article key CDATA #REQUIRED %dated;>
<![%draft;[ <!ENTITY uuml "wrong"> <![INCLUDE[ ]]> ]]>
<![INCLUDE[ <!ENTITY uuml "&#252;"> ]]> <!ENTITY own "outer">`;

describe.each(SUPPORTED_BACKENDS)("%s", (backend) => {
  const codeOf = (xml, options) => thrownBy(() => parseSync(xml, { backend, ...options })).code;

  test("the dtd option gives entities and defaults, below the document's own", async () => {
    const xml =
      '<!DOCTYPE d SYSTEM "d.dtd" [<!ENTITY own "inner">]><d><article key="&uuml;">M&uuml;ller &own; &raw;</article></d>';
    const options = { backend, dtd: temporaryFile(Buffer.from(DTD, "latin1")), entities: { raw: "<&>" } };
    for (const article of [(await parse(xml, options)).firstChild, parseSync(xml, options).firstChild]) {
      expect([article.value, { ...article.attributes }]).toEqual(["Müller inner <&>", { key: "ü", mdate: "néver" }]);
    }
  });

  test("an undefined entity names both options", () => {
    expect(() => parseSync("<r>&uuml;</r>", { backend })).toThrow(/"uuml".*`entities`.*`dtd`/);
  });

  test("nothing external is opened, and a reference to it is an error", async () => {
    let requests = 0;
    const origin = await serve((_, response) => response.end(`<!ENTITY e "${++requests}">`));
    for (const location of [origin, temporaryFile('<!ENTITY e "secret">')]) {
      const doctypes = [
        `[<!ENTITY e SYSTEM "${location}">]`,
        `SYSTEM "${location}"`,
        `[<!ENTITY % p SYSTEM "${location}"> %p;]`,
      ];
      for (const doctype of doctypes) {
        for (const root of ["<r>&e;</r>", '<r k="&e;"/>']) {
          await expect(parse(`<!DOCTYPE r ${doctype}>${root}`, { backend })).rejects.toMatchObject({
            code: "ERR_XML_ENTITY",
          });
        }
        expect((await parse(`<!DOCTYPE r ${doctype}><r>1</r>`, { backend })).value).toBe("1");
      }
    }
    expect(requests).toBe(0);
  });

  test.each([
    ['<!ENTITY e "&f;"><!ENTITY f "&e;">', "ENTITY"],
    ['<!ENTITY e "<a>&e;</a>">', "ENTITY"],
    ['<!ENTITY e "<a>">', "MALFORMED"],
    ['<!ENTITY e "</r><r>">', "MALFORMED"],
    ['<!ENTITY e "<!--">', "MALFORMED"],
    ['<!ENTITY e "&#38;">', "MALFORMED"],
    ['<!ENTITY e "]]>">', "MALFORMED"],
    ['<!ENTITY e "x"><!ELEMENT r (a,b|c)>', "MALFORMED"],
  ])("rejects %s", (subset, code) => {
    expect(codeOf(`<!DOCTYPE r [${subset}]><r>&e;</r>`)).toBe(`ERR_XML_${code}`);
  });

  test("an entity is expanded only where a reference may stand", () => {
    expect(codeOf('<!DOCTYPE r [<!ENTITY e "r">]><&e;/>')).toBe("ERR_XML_MALFORMED");
    expect(parseSync('<!DOCTYPE r [<!ENTITY e "]]">]><r>&e;></r>', { backend }).value).toBe("]]>");
  });

  test.each([1, 65_536])("with multiple, each document has its own DTD, in chunks of %i", async (size) => {
    const document = (text) =>
      `\ufeff<?xml version="1.0"?><!DOCTYPE a [<!ENTITY e "${text}">]><a>&e;</a><!-- end -->\n`;
    const xml = `${document(1)}${document(2)}<a>3</a>`;
    expect(await collect(stream(chunks(xml, size), "/a", { backend, multiple: true }), (node) => node.value)).toEqual([
      "1",
      "2",
      "3",
    ]);
    expect(parseSync(xml, { backend, multiple: true }).value).toBe("3");
    expect(codeOf(`${xml}<?xml version="1.0"?><a>&e;</a>`, { multiple: true })).toBe("ERR_XML_ENTITY");
    expect(codeOf(`${xml}<?xml version="1.0"?>`, { multiple: true })).toBe("ERR_XML_TRUNCATED");
    expect(codeOf(`${xml}<a`, { multiple: true })).toBe("ERR_XML_TRUNCATED");
  });
});

test("a very long name in a DOCTYPE overflows nothing", () => {
  const xml = `<!DOCTYPE ${"я".repeat(1e7)}><r/>`;
  expect([parseSync(xml).name, thrownBy(() => parseSync(xml, { limits: { textBytes: 1e6 } })).code]).toEqual([
    "r",
    "ERR_XML_LIMIT",
  ]);
});
