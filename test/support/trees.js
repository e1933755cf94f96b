import fc from "fast-check";
import { Node } from "../../src/index.js";

const pick = fc.constantFrom;

export const awkwardText = fc
  .array(pick("x", " ", "\t", "\n", "\r", "\r\n", '"', "'", "<", "&", "&amp;", "]]>", "]", ">", "é", "🚲", "\u0085"), {
    maxLength: 4,
  })
  .map((parts) => parts.join(""));

const name = pick("a", "b", "__proto__", "constructor", "p:a", "größe");
const declaration = fc.tuple(pick("xmlns", "xmlns:p"), pick("urn:one", "urn:two"));
const attributes = fc
  .array(fc.oneof(fc.tuple(name, awkwardText), declaration), { maxLength: 3 })
  .map(Object.fromEntries);

function plan(depth) {
  const text = fc.record({ text: awkwardText, isCdata: fc.boolean() });
  return fc.record({
    name,
    attributes,
    content: fc.array(depth > 0 ? fc.oneof(text, plan(depth - 1)) : text, { maxLength: 4 }),
  });
}

function build({ name, attributes, content }, parent) {
  const node = new Node(name, parent, attributes);
  for (const item of content) {
    if (item.name) build(item, node);
    else if (item.isCdata) node.appendCdata(item.text);
    else node.append(item.text);
  }
  return node;
}

/** An element that inherits its namespaces from a parent, which it may have left. */
export const anyTree = fc.tuple(plan(3), fc.boolean()).map(([tree, isReleased]) => {
  const node = build(tree, new Node("outer", null, { xmlns: "urn:default", "xmlns:p": "urn:p" }));
  if (isReleased) node.release();
  return node;
});
