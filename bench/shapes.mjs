// Deterministic documents of several shapes.
import { closeSync, existsSync, mkdirSync, openSync, renameSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const ASCII = `river stone history of the and a in garden winter signal market engine letter protein
  cell study northern voyage theory light measure city archive second model field harbour`.split(/\s+/);
const WORLD = "café Zürich naïve Łódź Москва 東京 données – São Ελλάδα 😀".split(" ");

const SCRIPTS = "история город северный путешествие и в рынок 東京の市場 歴史 旅行について θεωρία λιμάνι".split(" ");

function dice(seed) {
  let state = seed >>> 0 || 1;
  const below = (n) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) % n;
  };
  const pick = (list) => list[below(list.length)];
  const times = (n, make, glue = "") => Array.from({ length: n }, (_, i) => make(i)).join(glue);
  const word = () => {
    const roll = below(200);
    return roll < 2 ? pick(WORLD) : roll === 2 ? "&amp;" : pick(ASCII);
  };
  return { below, pick, times, words: (n) => times(n, word, " ") };
}

const shapes = {
  // Small indented records: many elements, short text.
  books: {
    root: "books",
    record: ({ below, pick, times, words }, id) => `  <book isbn="${9780000000000 + id}">
    <title>${words(2 + below(6))}</title>
    <author>${words(2)}</author>
    <price currency="EUR">${below(90)}.${10 + below(90)}</price>
    <abstract><![CDATA[${words(8 + below(20))}]]></abstract>
    <categories>
${times(1 + below(3), () => `      <category>${pick(ASCII)}</category>\n`)}    </categories>
  </book>\n`,
  },
  // Map export: nearly everything is an attribute.
  map: {
    root: "osm",
    record: ({ below, pick, times, words }, id) => {
      const open = ` <node id="${id}" lat="${below(90)}.${below(1e7)}" lon="${below(180)}.${below(1e7)}" version="${1 + below(9)}" timestamp="20${10 + below(15)}-03-1${below(9)}T10:2${below(9)}:00Z" changeset="${below(1e8)}" uid="${below(1e6)}" user="${pick(ASCII)}"`;
      const tags = times(below(3) ? 0 : 1 + below(4), () => `  <tag k="${pick(ASCII)}" v="${words(1 + below(3))}"/>\n`);
      return tags ? `${open}>\n${tags} </node>\n` : `${open}/>\n`;
    },
  },
  // Encyclopedia dump: long text with escaped markup.
  wiki: {
    root: "mediawiki",
    record: ({ below, times, words }, id) => `  <page>
    <title>${words(1 + below(3))}</title>
    <id>${id}</id>
    <revision>
      <timestamp>2024-0${1 + below(9)}-11T08:00:00Z</timestamp>
      <text xml:space="preserve">${times(1 + below(14), () => `${words(20 + below(120))} &lt;ref name=&quot;r${below(99)}&quot;/&gt;`, "\n\n")}</text>
    </revision>
  </page>\n`,
  },
  // News in Russian, Japanese and Greek: mostly not ASCII.
  scripts: {
    root: "news",
    record: ({ below, pick, times }, id) => {
      const phrase = (count) => times(count, () => pick(SCRIPTS), " ");
      return `<item id="${id}" раздел="${pick(SCRIPTS)}"><title>${phrase(2 + below(6))}</title><body>${phrase(10 + below(60))}</body></item>\n`;
    },
  },
  // A table exported on Windows: CRLF and tabs, inside text too.
  crlf: {
    root: "table",
    record: ({ below, times, words }, id) =>
      `\t<row id="${id}">\r\n\t\t<name>${words(2)}</name>\r\n${times(2 + below(5), () => `\t\t<cell>${below(1e6)}</cell>\r\n`)}\t\t<note>${times(1 + below(4), () => words(6), "\r\n")}</note>\r\n\t</row>\r\n`,
  },
  // Library records with a prefix on every name, and declarations in each.
  prefixes: {
    root: "oai:list",
    record: ({ below, times, words }, id) =>
      `<oai:record xmlns:oai="urn:example:oai" xmlns:dc="urn:example:dc"><oai:header oai:id="${id}"/><oai:metadata><dc:title xml:lang="en">${words(5)}</dc:title>${times(1 + below(4), () => `<dc:creator>${words(2)}</dc:creator>`)}<dc:date>${1900 + below(120)}</dc:date></oai:metadata></oai:record>\n`,
  },
  // Forum posts as escaped HTML: a reference every few characters.
  references: {
    root: "posts",
    record: ({ below, pick, times }, id) => {
      const html = (count) =>
        times(count, () => `&lt;b&gt;${pick(ASCII)}&lt;/b&gt;&#160;&quot;caf&#xE9;&quot;`, " &amp; ");
      return `<post id="${id}" title="${html(1)}"><body>${html(2 + below(12))}</body></post>\n`;
    },
  },
  // Financial filings, with five thousand distinct names.
  taxonomy: {
    root: "filings",
    record: ({ below, times }, id) => {
      const fact = (name) => `<${name} unit="EUR">${below(1e7)}</${name}>`;
      return `<filing id="${id}"><period>${2000 + below(25)}</period>${times(5 + below(20), () => fact(`ReportedConcept${below(5000)}`))}</filing>\n`;
    },
  },
  // Full-text articles, each longer than the scanner's window.
  articles: {
    root: "journal",
    record: ({ below, times, words }, id) => {
      const paragraph = () =>
        `<p>${words(30 + below(40))} <cite to="r${below(99)}"/> <i>${words(2)}</i> ${words(30)}</p>\n`;
      const section = () => `<section><title>${words(4)}</title>\n${times(10, paragraph)}</section>\n`;
      const reference = (index) =>
        `<reference id="r${index}"><source>${words(8)}</source><year>${1970 + below(55)}</year></reference>\n`;
      return `<article id="${id}"><front><title>${words(9)}</title></front>\n<body>${times(8 + below(60), section)}</body><back>${times(20 + below(80), reference)}</back></article>\n`;
    },
  },
  // One text, as long as the file.
  text: { root: "text", record: ({ words }) => words(10).repeat(100) },
  // Each record in a group of its own: over a million groups in 100 MB.
  groups: { root: "shop", record: (_, id) => `<group id="${id}"><items><item>${id}</item></items></group>\n` },
  // Nearly all that looks like a record is in a comment, and reading on from there meets no fault.
  decoys: { root: "shop", record: (_, id) => `<item>${id}</item><!-- ${"<item>decoy</item>\n".repeat(50_000)} -->\n` },
  // Every element has a name of its own.
  names: {
    root: "names",
    record: (_, id) => `<record${id} key${id}="1"><field${id}>text</field${id}></record${id}>\n`,
  },
  // Citation database: large nested records, of which a job reads a few fields.
  citations: {
    root: "ArticleSet",
    record: ({ below, pick, times, words }, id) =>
      `<Article><Citation Status="done"><Id Version="1">${id}</Id><Journal><Issn Type="Print">${1000 + below(9000)}-${1000 + below(9000)}</Issn><Issue><Volume>${below(200)}</Volume><Date><Year>${1970 + below(55)}</Year><Month>${1 + below(12)}</Month></Date></Issue><Title>${words(4)}</Title></Journal><Title>${words(10)}</Title><Abstract><Text>${words(40)} <i>${words(2)}</i> ${words(40)}</Text></Abstract><Authors>${times(1 + below(9), () => `<Author Valid="Y"><Last>${pick(ASCII)}</Last><First>${pick(ASCII)}</First><Affiliation>${words(7)}</Affiliation></Author>`)}</Authors><Headings>${times(below(14), () => `<Heading><Descriptor Id="D${below(1e6)}" Major="N">${words(2)}</Descriptor></Heading>`)}</Headings></Citation><References>${times(below(20), () => `<Reference><Text>${words(8)}</Text><Id Type="doi">10.${below(1e4)}/${below(1e7)}</Id></Reference>`)}</References></Article>\n`,
  },
};

function generate(shape, megabytes, file) {
  const { root, record } = shapes[shape];
  const roll = dice(1);
  const fd = openSync(file, "w");
  let written = writeSync(fd, `<?xml version="1.0" encoding="UTF-8"?>\n<${root}>\n`);
  for (let id = 0; written < megabytes * 1e6; ) {
    let batch = "";
    while (batch.length < 100_000) batch += record(roll, ++id);
    written += writeSync(fd, batch);
  }
  writeSync(fd, `</${root}>\n`);
  closeSync(fd);
}

/** Messages of about 1 kB, as a queue would bring them. */
export function messages(count) {
  const { below, times, words } = dice(1);
  const line = () =>
    `<line sku="S${below(1e6)}"><name>${words(4)}</name><quantity>${1 + below(9)}</quantity><price>${below(100)}.${below(100)}</price></line>`;
  const message = (id) =>
    `<?xml version="1.0" encoding="UTF-8"?><order id="${id}"><customer><name>${words(2)}</name><city>${words(1)}</city></customer><lines>${times(7, line)}</lines><total>${below(1e4)}</total></order>`;
  return Array.from({ length: count }, (_, id) => message(id));
}

export function scratchPath(name) {
  const folder = join(tmpdir(), "xml-node-stream-bench");
  mkdirSync(folder, { recursive: true });
  return join(folder, name);
}

/** A file's path in the temporary folder, written on first use. */
export function scratchFile(name, write) {
  const file = scratchPath(name);
  if (existsSync(file)) return file;
  write(`${file}.part`);
  renameSync(`${file}.part`, file);
  return file;
}

export const cached = (shape, megabytes) =>
  scratchFile(`${shape}-${megabytes}.xml`, (file) => generate(shape, megabytes, file));
