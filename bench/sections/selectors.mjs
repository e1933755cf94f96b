import { parseSync } from "xml-node-stream";
import { bestSeconds, judgeGrowth } from "../measure.mjs";

const selecting = (selector) => (root) => root.select(selector);
const WORK = {
  "//a": selecting("//a"),
  "//a//b": selecting("//a//b"),
  "a[last()]": selecting("a[last()]"),
  "a/following-sibling::a[1]": selecting("a/following-sibling::a[1]"),
  "a[preceding-sibling::a]": selecting("a[preceding-sibling::a]"),
  "a | a/b": selecting("a | a/b"),
  "child.release()": (root) => {
    for (const child of root.children) child.release();
  },
};

/** Both trees are too large for the processor's caches, or the ratio would measure those. */
function tree(children) {
  const root = parseSync(`<r>${"<a><b/></a>".repeat(children)}</r>`);
  gc();
  return root;
}

export default async function selectors({ rounds }) {
  for (const [name, work] of Object.entries(WORK)) {
    const time = (children) => bestSeconds(rounds, work, () => tree(children));
    const what = `\`${name.replace("|", "\\|")}\` on a million children`;
    judgeGrowth(what, await time(100_000), await time(1_000_000));
  }
}
