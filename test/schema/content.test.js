import fc from "fast-check";
import { expect, test } from "vitest";
import { ContentModel, Room } from "../../src/schema/content/model.js";
import { nameOf } from "../../src/schema/names.js";
import { anyParticle, group, leaf, oracleOf } from "./particles.js";

const [a, b, c, any] = ["a", "b", "c", "*"].map((local) => nameOf("", local));
const matches = (term, name) => term === any || term.key === name.key;

const modelOf = (particle, room = new Room()) =>
  new ContentModel(
    particle,
    (term, name) => (matches(term, name) ? term : null),
    room,
    (term) => (term === any ? null : term.key),
  );

const keysOf = (terms) => [...new Set(terms.map(({ key }) => key))].sort().join();
const repeated = (particle, min, max) => group("sequence", [particle], min, max);
const throughJson = (model, state) => model.restored(JSON.parse(JSON.stringify(state)));

function accepts(model, names) {
  let state = model.start;
  for (const name of names) state = state?.after(name)?.state;
  return state?.mayEnd ?? false;
}

test.each([
  ["with room to remember states", () => new Room()],
  ["with no room left", () => Object.assign(new Room(), { left: 0 })],
])("a model agrees with its counts written out, %s", (_, roomOf) => {
  const anyChoices = fc.array(fc.nat(59), { minLength: 40, maxLength: 40 });
  const property = fc.property(anyParticle([a, a, b, c, any], 3), anyChoices, (particle, choices) => {
    const model = modelOf(particle, roomOf());
    let [state, oracle] = [model.start, oracleOf(particle)];
    for (const choice of choices) {
      const terms = oracle.expected.map(({ term }) => term);
      const allowed = [a, b, c].filter((name) => terms.some((term) => matches(term, name)));
      expect([state.mayEnd, keysOf(state.expected), keysOf([a, b, c].filter((name) => state.after(name)))]).toEqual([
        oracle.mayEnd,
        keysOf(terms),
        keysOf(allowed),
      ]);
      if (allowed.length === 0) return;
      const name = allowed[choice % allowed.length];
      oracle = oracle.after(({ term }) => matches(term, name));
      state = state.after(name).state;
      if (choice < 10) state = throughJson(model, state);
    }
  });
  fc.assert(property, { seed: 15, numRuns: 300 });
});

test.each([
  [
    [1, 1_000_000],
    [1, 1_000_000],
  ],
  [
    [2, 3],
    [2, 1000],
  ],
  [
    [2, 3],
    [5000, 1_000_000],
  ],
  [
    [100, 200],
    [100, 100],
  ],
  [
    [100, 101],
    [50, 150],
  ],
  [
    [2, 3],
    [20, 30],
    [200, 300],
  ],
  [
    [10, 11],
    [10, 11],
    [10, 11],
    [10, 11],
  ],
  [
    [3, Infinity],
    [1000, 1000],
  ],
])("nested counts are exact, and their states stay small: %j in %j", (...ranges) => {
  const length = 20_000;
  const particle = ranges.reduce((inner, range) => repeated(inner, ...range), leaf(a));
  // The totals that are possible, as ranges, from the outside in.
  const totals = ranges.reduceRight(
    (rounds, [min, max]) => {
      const next = new Uint8Array(length + 1);
      let filled = 0;
      for (let count = 1; count * min <= length; count++) {
        if (!rounds[count]) continue;
        next.fill(1, Math.max(filled, count * min), count * max + 1);
        filled = count * max;
      }
      return next;
    },
    [0, 1],
  );
  const ends = new Uint8Array(length + 1);
  let state = modelOf(particle).start;
  let readings = 0;
  for (let count = 1; count <= length && state; count++) {
    state = state.after(a)?.state;
    ends[count] = state?.mayEnd;
    readings = Math.max(readings, state?.toJSON().length ?? 0);
  }
  expect(ends.join("")).toBe(totals.join(""));
  expect(readings).toBeLessThan(32);
});

test("an all group takes each member once, in any order", () => {
  const model = modelOf(group("all", [leaf(a), leaf(b, 0), leaf(c)], 0));
  const verdicts = (texts) =>
    texts.map((text) =>
      accepts(
        model,
        [...text].map((local) => nameOf("", local)),
      ),
    );
  expect(verdicts(["", "ac", "ca", "cba"])).not.toContain(false);
  expect(verdicts(["a", "b", "bc", "aca", "acd"])).not.toContain(true);
});

test("a wide all group can be saved half way", () => {
  const names = Array.from({ length: 500 }, (_, index) => nameOf("", `e${index}`));
  const model = modelOf(
    group(
      "all",
      names.map((name) => leaf(name)),
    ),
  );
  let state = model.start;
  for (const name of names.toReversed()) {
    expect(state.mayEnd).toBe(false);
    state = throughJson(model, state.after(name).state);
    expect(state.after(name)).toBe(null);
  }
  expect(state.mayEnd).toBe(true);
});

test("a step through a wide choice asks only the leaf that matches", () => {
  const names = Array.from({ length: 5000 }, (_, index) => nameOf("", `e${index}`));
  let asked = 0;
  const particle = group(
    "choice",
    names.map((name) => leaf(name)),
    0,
    9999,
  );
  expect(
    accepts(
      new ContentModel(
        particle,
        () => ++asked,
        new Room(),
        ({ key }) => key,
      ),
      names,
    ),
  ).toBe(true);
  expect(asked).toBe(names.length);
});

test("an empty choice matches nothing, and what may not occur is passed over", () => {
  expect(accepts(modelOf(group("choice", [])), [])).toBe(false);
  const model = modelOf(group("sequence", [leaf(a, 0, 0), repeated(leaf(b), 0, 0), leaf(c)]));
  expect([[c], [a, c], [b, c]].map((names) => accepts(model, names))).toEqual([true, false, false]);
});

test("after missing elements, the way is found again", () => {
  const { start } = modelOf(group("sequence", [leaf(a), leaf(b), leaf(c)]));
  expect(start.afterGap(c).state.mayEnd).toBe(true);
  expect(start.afterGap(nameOf("", "d"))).toBe(null);
});

test("a model with too many readings is rejected", () => {
  const model = modelOf(
    group(
      "sequence",
      Array.from({ length: 300 }, () => leaf(a, 0)),
    ),
  );
  expect(() => model.start.after(a)).toThrow(expect.objectContaining({ code: "ERR_XML_LIMIT" }));
});
