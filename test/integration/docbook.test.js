// Needs Debian's docbook5-xml and jing.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseSync } from "../../src/index.js";
import { loadSchema, validate } from "../../src/schema/index.js";
import { temporaryFolder } from "../support/helpers.js";

const DOCBOOK = "/usr/share/xml/docbook/schema/rng/5.0/docbook";
const ROOT = 'xmlns="http://docbook.org/ns/docbook" xmlns:xl="http://www.w3.org/1999/xlink" version="5.0"';

const ARTICLE = `<article ${ROOT} xml:id="bees" xml:lang="en">
  <info>
    <title>Keeping bees</title>
    <author><personname><firstname>Ada</firstname> <surname>Moss</surname></personname></author>
    <pubdate>2020-04-01</pubdate>
    <keywordset><keyword>hives</keyword><keyword>honey</keyword></keywordset>
  </info>
  <section xml:id="hives">
    <title>Hives</title>
    <para>See <xref linkend="yields"/>, and <link xl:href="more.html">read <emphasis>more</emphasis></link>.<footnote
      xml:id="aside"><para>Not in winter.</para></footnote></para>
    <orderedlist numeration="lowerroman" startingnumber="2">
      <listitem><para>Light the smoker.<footnoteref linkend="aside"/></para></listitem>
      <listitem><para>Lift the <indexterm zone="hives yields"><primary>lid</primary></indexterm>lid.</para></listitem>
    </orderedlist>
    <section><title>Stings</title><warning><para>Wear a veil.</para></warning></section>
  </section>
  <section>
    <title>Honey</title>
    <table xml:id="yields" frame="all">
      <title>Yields</title>
      <tgroup cols="2">
        <colspec colname="year" colnum="1"/>
        <thead><row><entry>Year</entry><entry align="right">Jars</entry></row></thead>
        <tbody><row><entry>2019</entry><entry><para>31</para></entry></row></tbody>
      </tgroup>
    </table>
    <informaltable border="1"><tr><th>Month</th><td colspan="2">May</td></tr></informaltable>
  </section>
</article>`;

const BOOK = `<book ${ROOT}>
  <title>The tide clock</title>
  <preface><title>Why</title><para>For <glossterm linkend="neap">neaps</glossterm>.</para></preface>
  <chapter xml:id="building">
    <title>Building</title>
    <programlisting language="c" linenumbering="numbered">turn(); <co xml:id="turn" linkends="turning"/></programlisting>
    <calloutlist><callout xml:id="turning" arearefs="turn"><para>Once a minute.</para></callout></calloutlist>
    <figure>
      <title>The dial</title>
      <mediaobject><imageobject><imagedata format="svg">
        <svg xmlns="http://www.w3.org/2000/svg" width="9"><circle r="4"/></svg>
      </imagedata></imageobject></mediaobject>
    </figure>
    <procedure><step><para>Wind it.</para><substeps><step><para>Gently.</para></step></substeps></step></procedure>
  </chapter>
  <reference>
    <title>Commands</title>
    <refentry>
      <refmeta><refentrytitle>tide</refentrytitle><manvolnum>1</manvolnum></refmeta>
      <refnamediv><refname>tide</refname><refpurpose>tell the tide</refpurpose></refnamediv>
      <refsynopsisdiv>
        <cmdsynopsis><command>tide</command><arg choice="opt" rep="repeat">port</arg></cmdsynopsis>
      </refsynopsisdiv>
      <refsection><title>Notes</title><para>See <xref linkend="building"/>.</para></refsection>
    </refentry>
  </reference>
  <glossary>
    <glossentry xml:id="neap"><glossterm>Neap</glossterm><glossdef><para>A small tide.</para></glossdef></glossentry>
  </glossary>
</book>`;

const WRITTEN = [
  [ARTICLE, true],
  [BOOK, true],
  [ARTICLE.replace('xml:id="hives"', 'xml:id=" hives "'), true],
  [ARTICLE.replace('xml:id="bees"', 'xml:id="hives"'), false],
  [ARTICLE.replace('linkend="yields"', 'linkend="nowhere"'), false],
  [ARTICLE.replace('zone="hives yields"', 'zone="hives nowhere"'), false],
  [BOOK.replace(' xml:id="neap"', ""), false],
];

const lastAttribute = (node) => Object.keys(node.attributes).at(-1) ?? "role";
const anIdNear = (node) => [node, ...node.descendants].find((near) => near.attr("xml:id"))?.attr("xml:id") ?? "fresh";

const CHANGES = [
  (node) => node.release(),
  (node) => node.parent.insertBefore(node.clone(), node),
  (node) => node.parent.addChild(node),
  (node, other) => node.addChild(other.clone()),
  (node, other) => (node.name = other.name),
  (node) => (node.value = "words"),
  (node) => node.setAttr(lastAttribute(node), "?? 1"),
  (node, other) => node.setAttr(lastAttribute(other), other.attr(lastAttribute(other)) ?? "plain"),
  (node, other) => node.setAttr("xml:id", anIdNear(other)),
  (node, other) => node.setAttr("linkend", anIdNear(other)),
];

function changed([xml, change, ...picks]) {
  const root = parseSync(xml, { whitespace: "preserve" });
  const nodes = root.descendants;
  change(...picks.map((pick) => nodes[pick % nodes.length]));
  return root.toXml();
}

const anyChange = fc.tuple(fc.constantFrom(ARTICLE, BOOK), fc.constantFrom(...CHANGES), fc.nat(), fc.nat());
const DOCUMENTS = [
  ...WRITTEN.map(([xml]) => xml),
  ...fc.sample(fc.noBias(anyChange), { seed: 5, numRuns: 400 }).map(changed),
];

function verdictsByJing() {
  const folder = temporaryFolder();
  const paths = DOCUMENTS.map((_, index) => join(folder, `${index}.xml`));
  for (const [index, path] of paths.entries()) writeFileSync(path, DOCUMENTS[index]);
  const { stdout, error } = spawnSync("jing", [`${DOCBOOK}.rng`, ...paths], { encoding: "utf8", maxBuffer: 2 ** 26 });
  if (error) throw error;
  // Jing stops at a file that is not well-formed, and would seem to accept the rest.
  expect(stdout).not.toContain(": fatal: ");
  return paths.map((path) => !stdout.includes(`${path}:`));
}

test("DocBook in both syntaxes gives Jing's verdicts", async () => {
  const verdicts = verdictsByJing();
  expect(verdicts.slice(0, WRITTEN.length)).toEqual(WRITTEN.map(([, isValid]) => isValid));
  expect(verdicts.filter((isValid) => isValid).length).toBeGreaterThan(100);
  expect(verdicts.filter((isValid) => !isValid).length).toBeGreaterThan(100);

  for (const path of [`${DOCBOOK}.rng`, `${DOCBOOK}.rnc`]) {
    const schema = await loadSchema(path);
    for (const [index, xml] of DOCUMENTS.entries()) {
      const [error] = await validate(xml, schema, { maxErrors: 1 });
      expect(!error, `${path}: ${error?.message ?? "no error"} in\n${xml}`).toBe(verdicts[index]);
    }
  }
});
