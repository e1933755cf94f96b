import { describe, expect, test } from "vitest";
import { Node, parseSync, SUPPORTED_BACKENDS } from "../../src/index.js";
import { chunks, treeOf } from "../support/helpers.js";

const names = (nodes) => nodes.map((node) => node.name).join(" ");

describe.each([
  ["packed", (xml, options) => parseSync(xml, options)],
  ["built", (xml, options) => parseSync(xml, () => {}, options)],
  ["built from single bytes", (xml, options) => parseSync(chunks(xml, 1), options)],
])("a %s tree", (_, read) => {
  test("knows its relatives", () => {
    const root = read("<a><b><c><d/></c><e/></b><f><g/></f></a>");
    const d = root.find("b/c/d");
    expect([d.path, d.root, d.parent.name, names(d.ancestors), d.depth]).toEqual(["/a/b/c/d", root, "c", "c b a", 3]);
    expect([root.parent, d.firstChild, d.isLeaf, root.isLeaf]).toEqual([null, null, true, false]);
    expect(names(root.descendants)).toBe("b f c e d g");
    expect(names([...root.traverse()])).toBe("a b c d e f g");
    expect(names([...root.traverse("post")])).toBe("d c e b g f a");
    expect(root.firstChild.nextSibling.previousSibling).toBe(root.children[0]);
  });

  test("has attributes in order, with any name", () => {
    const node = read('<a z="1" __proto__="2" b=""/>');
    expect([node.attr("__proto__"), node.attr("b"), node.attr("constructor"), node.attributes.toString]).toEqual([
      "2",
      "",
      null,
      undefined,
    ]);
    node.setAttr("z", "b");
    node.setAttr("constructor", "3");
    node.removeAttr("b");
    expect(Object.entries(node.attributes)).toEqual([
      ["z", "b"],
      ["__proto__", "2"],
      ["constructor", "3"],
    ]);
    expect(() => Object.assign(node.attributes, { z: "lost" })).toThrow(TypeError);
  });

  test.each([
    ["<a/>", null, null, null],
    ["<a><![CDATA[]]></a>", null, null, null],
    ["<a> \n</a>", "", " \n", ""],
    ["<a> 007\t </a>", "007", " 007\t ", "007"],
    ["<a>\u00a0x\u2003</a>", "\u00a0x\u2003", "\u00a0x\u2003", "\u00a0x\u2003"],
    ["<a> x <b>no</b>\n y </a>", "x \n y", " x \n y ", "x y"],
    ["<a> <![CDATA[ x  ]]>  y <![CDATA[ ]]> </a>", " x    y  ", "  x    y   ", " x   y  "],
    ['<a xml:space="preserve"> x  y </a>', " x  y ", " x  y ", " x  y "],
  ])("the value of %j in each whitespace mode", (xml, ...expected) => {
    for (const backend of SUPPORTED_BACKENDS) {
      const roots = ["trim", "preserve", "collapse"].map((whitespace) =>
        read(`<r>${xml}</r>`, { whitespace, backend }),
      );
      expect(roots.map((root) => root.find("a/text()"))).toEqual(expected);
      expect(roots.map((root) => root.firstChild.value)).toEqual(expected);
    }
  });

  test("xml:space is inherited, can be undone, and outlasts release", () => {
    const root = read('<r><a xml:space="preserve"><b> 1 </b><c xml:space="default"><b> 2 </b></c></a></r>');
    expect([root.find("a/b/text()"), root.find("a/c/b/text()"), root.textContent]).toEqual([" 1 ", "2", " 1  2"]);
    const b = root.find("a/b");
    b.release();
    expect(b.value).toBe(" 1 ");
  });

  test("release leaves a whole node, and the text around it", () => {
    const root = read('<r>x<a k="v">1<b>2</b></a>y</r>');
    const a = root.firstChild;
    const b = a.firstChild;
    expect(b.path).toBe("/r/a/b");
    a.release();
    a.release();
    expect([a.parent, b.path, a.textContent, a.attr("k"), root.content]).toEqual([null, "/a/b", "12", "v", ["xy"]]);
    new Node("other").addChild(a);
    a.name = "renamed";
    expect(b.path).toBe("/other/renamed/b");
  });

  test("positions count bytes, lines and characters", () => {
    const root = read('<?xml version="1.0"?>\r\n<r>é<a\n/>🚲<b/></r>');
    expect([root, ...root.children].map((node) => node.position)).toEqual([
      { offset: 23, line: 2, column: 1 },
      { offset: 28, line: 2, column: 5 },
      { offset: 37, line: 3, column: 4 },
    ]);
  });

  test("can be edited", () => {
    const root = read("<r>x<a/>y<b/></r>");
    const [a, b] = root.children;
    root.insertBefore(b, a);
    a.replaceWith(new Node("c", null, { k: "v" }, "1"));
    root.append("z");
    expect(treeOf(root).content).toEqual(["x", treeOf(b), { name: "c", attributes: { k: "v" }, content: ["1"] }, "yz"]);
    expect([names(root.select("c | b")), a.parent]).toEqual(["b c", null]);
    root.value = " set ";
    expect([root.value, root.children.length]).toEqual([" set ", 2]);
    expect(() => b.addChild(root)).toThrow("inside itself");
    expect(() => root.insertBefore(a, a)).toThrow("no child");
  });

  test("a clone is equal, and apart", () => {
    const root = read('<r xmlns:p="urn:p"><a x="1" p:y="2">t<![CDATA[ ]]><p:b/></a></r>');
    const copy = root.firstChild.clone();
    expect([copy.parent, copy.equals(root.firstChild), copy.value, copy.firstChild.namespace]).toEqual([
      null,
      true,
      "t ",
      "urn:p",
    ]);
    copy.firstChild.append("more");
    expect([copy.equals(root.firstChild), root.find("a/p:b/text()")]).toEqual([false, null]);
  });
});

test("a node can be made by hand", () => {
  const root = new Node("r");
  const child = new Node("a", root, { id: "1" });
  child.append("  x ");
  child.appendCdata(" y ");
  expect([root.children, child.path, child.value, child.position]).toEqual([[child], "/r/a", "x  y ", null]);
  root.removeChild(child);
  expect([root.children, child.parent]).toEqual([[], null]);
  expect(() => child.setAttr("n", 1)).toThrow("must be a string");
});

test.each([3, 500])("each of %i children can be released while they are iterated", (count) => {
  const root = parseSync(`<r>${"<a/>".repeat(count)}</r>`);
  let released = 0;
  for (const child of root.children) {
    child.release();
    released++;
  }
  expect([released, root.children]).toEqual([count, []]);
});

test("whitespace does not gather, in whatever order children go", () => {
  const root = parseSync(`<r>${"\n  <a/>\n  <b/>".repeat(5000)}</r>`);
  for (const node of [...root.select("b"), ...root.select("a")]) node.release();
  expect(root.content[0].length).toBeLessThan(100);
});
