import { expect, test } from "vitest";
import { many, mapping, parseSync, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, collect } from "../support/helpers.js";

const entry = (id, date) => `<e id="${id}" d="${date}"><d>${date}</d></e>`;
const XML = `<r>${entry("a", "2013-12-31")}${entry("b", "2014-01-01")}${entry("c", "2014-01-01T08:00")}<e id="d"/></r>`;

test.each([
  ["@d >= '2014-01-01'", "bc"],
  ["@d > '2014-01-01'", "c"],
  ["d <= '2014-01-01'", "ab"],
  ["d/text() < '2014-01-01'", "a"],
  ["'2014-01-01' <= @d", "bc"],
  ["('2014-01-01') > d", "a"],
  ["substring(d, 1, 7) >= '2014-01'", "bc"],
  ["@d > '2013-06' and d < '2014-01-01T'", "ab"],
])("[%s] compares text, in selectors, patterns and mappings", async (predicate, expected) => {
  for (const root of [parseSync(XML), parseSync(XML, () => {})])
    for (const path of ["e", "/r/e", "e/../e"])
      expect(root.select(`${path}[${predicate}]/@id`).join("")).toBe(expected);
  for (const backend of SUPPORTED_BACKENDS) {
    const ids = await collect(stream(chunks(XML, 50), `e[${predicate}]`, { backend }), (node) => node.attr("id"));
    expect(ids.join("")).toBe(expected);
  }
  const rows = await collect(stream(XML, mapping("r", { ids: many(`e[${predicate}]/@id`) })));
  expect(rows).toEqual([{ ids: [...expected] }]);
});

test.each([
  ["@n > '9'", true],
  ["@n > ' 9.0 '", true],
  ["@n > $nine", true],
  ["@n > '9x'", false],
  ["@n < '9x'", true],
  ["@d >= $since", true],
  ["$since > @d", false],
  ["@d > ''", true],
  ["@missing < 'x'", false],
  ["'Z' < 'a'", true],
  ["'🚲' > '\uffee'", true],
  ["'🚲' < '🚳'", true],
  ["@* > 'w'", true],
  ["@n < @x or @n < string(@x)", false],
  ["1 < 'x' or 1 >= 'x' or true() < 'x'", false],
  ["'a' < 'b' < 2", true],
])("%s is %s", (expression, expected) => {
  const node = parseSync('<e n="10" d="2014-05-01" x="x"/>');
  expect(node.evaluate(expression, { nine: "9", since: "2014-01-01" })).toBe(expected);
});
