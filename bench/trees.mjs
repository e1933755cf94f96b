// Jobs on whole trees, for the library and for the parsers that build one. Each gives a parser and two ways to read its result.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

const require = createRequire(import.meta.url);

/** Tallies each element, and the text of those with no children. Strings and `attributesKey` are as xml2js and fast-xml-parser have them. */
function visitObject(value, tally, attributesKey, textKey) {
  if (Array.isArray(value)) {
    for (const item of value) visitObject(item, tally, attributesKey, textKey);
    return;
  }
  tally.records++;
  let isLeaf = true;
  for (const key in typeof value === "string" ? null : value) {
    if (key === attributesKey || key === textKey) continue;
    isLeaf = false;
    visitObject(value[key], tally, attributesKey, textKey);
  }
  if (isLeaf) tally.add(typeof value === "string" ? value : value[textKey]);
}

const PARSERS = {
  async ours() {
    const { parseSync } = await import("xml-node-stream");
    function visit(node, tally) {
      tally.records++;
      if (node.isLeaf) tally.add(node.value);
      else for (const child of node.children) visit(child, tally);
    }
    return {
      parse: parseSync,
      load: parseSync,
      visit,
      fields: (order) => [order.attr("id"), order.find("customer/name/text()"), order.find("total/text()")],
    };
  },
  txml() {
    const { parse } = require("txml");
    const child = (node, name) => node.children.find((one) => one.tagName === name);
    function visit(node, tally) {
      tally.records++;
      let isLeaf = true;
      for (const inner of node.children) {
        if (typeof inner === "string") continue;
        isLeaf = false;
        visit(inner, tally);
      }
      if (isLeaf) tally.add(node.children[0]);
    }
    const root = (xml) =>
      parse(xml, { decodeEntities: true, selfClosingTags: [] }).find((node) => node.tagName && node.tagName !== "?xml");
    return {
      parse: root,
      visit,
      fields: (order) => [
        order.attributes.id,
        child(child(order, "customer"), "name").children[0],
        child(order, "total").children[0],
      ],
    };
  },
  "fast-xml-parser"() {
    const options = {
      ignoreAttributes: false,
      attributesGroupName: "$",
      attributeNamePrefix: "",
      ignoreDeclaration: true,
      parseTagValue: false,
    };
    const parser = new (require("fast-xml-parser").XMLParser)(options);
    return {
      parse: (xml) => Object.values(parser.parse(xml))[0],
      visit: (root, tally) => visitObject(root, tally, "$", "#text"),
      fields: (order) => [order.$.id, order.customer.name, order.total],
    };
  },
  xml2js() {
    const parser = new (require("xml2js").Parser)({ explicitRoot: false, trim: true });
    function parse(xml) {
      let root;
      parser.parseString(xml, (_, result) => {
        root = result;
      });
      return root;
    }
    return {
      parse,
      visit: (root, tally) => visitObject(root, tally, "$", "_"),
      fields: (order) => [order.$.id, order.customer[0].name[0], order.total[0]],
    };
  },
};

export const trees = {
  async tree(file, _job, tally, name) {
    const { parse, load = (path) => parse(readFileSync(path, "utf8")), visit } = await PARSERS[name]();
    visit(load(file), tally);
  },
  async messages(file, _job, tally, name) {
    const { parse, fields } = await PARSERS[name]();
    const messages = JSON.parse(readFileSync(file, "utf8"));
    for (let index = 0; index < 100_000; index++)
      for (const value of fields(parse(messages[index % messages.length]))) tally.add(value);
  },
};
