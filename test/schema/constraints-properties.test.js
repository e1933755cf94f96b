import fc from "fast-check";
import { expect, test } from "vitest";
import { nameOf } from "../../src/schema/names.js";
import { allows } from "../../src/schema/xsd/components.js";
import { checkComplexType, checkGroupRestriction } from "../../src/schema/xsd/constraints/index.js";
import {
  intersectionOfWildcards,
  isWildcardSubset,
  unionOfWildcards,
} from "../../src/schema/xsd/constraints/wildcards.js";
import { ANY_TYPE } from "../../src/schema/xsd/derivation.js";
import { anyParticle, group, leaf, oracleOf } from "./particles.js";

const RUNS = { seed: 15, numRuns: 1500 };

function element(uri, local, substitutes = []) {
  const declaration = {
    kind: "element",
    name: nameOf(uri, local),
    type: ANY_TYPE,
    blocks: new Set(),
    constraints: [],
    substitutes: new Map(substitutes.map((member) => [member.name.key, member])),
  };
  for (const member of substitutes) member.head = declaration;
  return declaration;
}

const wildcard = (isNegated, ...uris) => ({ kind: "wildcard", uris, isNegated, process: "lax" });

const [a, b, c, d] = ["a", "b", "c", "d"].map((local) => element("", local));
const member = element("urn:x", "member");
const head = element("", "head", [member]);
const TERMS = [a, a, b, b, c, d, head, member, wildcard(false, "urn:x"), wildcard(true, "", "urn:x")];
const NAMES = [a, b, c, d, head, member, element("urn:x", "other"), element("urn:y", "other")].map(({ name }) => name);

const takes =
  (name) =>
  ({ term }) =>
    term.kind === "wildcard" ? allows(term, name.uri) : term.name === name || term.substitutes.has(name.key);

function passes(check) {
  try {
    check();
    return true;
  } catch (error) {
    if (error.code !== "ERR_XML_SCHEMA") throw error;
    return false;
  }
}

const isAccepted = (particle) => passes(() => checkComplexType({ particle, position: {} }));

/** Whether `holds` in all the states that the same names lead the particles to, as far as the first can go. */
function always(particles, holds) {
  const reached = new Map([["", particles.map(oracleOf)]]);
  for (const states of reached.values()) {
    if (!holds(...states)) return false;
    for (const name of NAMES.filter((name) => states[0].expected.some(takes(name)))) {
      const next = states.map((state) => state.after(takes(name)));
      reached.set(next.map(({ key }) => key).join("/"), next);
    }
  }
  return true;
}

const isUnambiguous = (particle) =>
  always([particle], ({ expected }) => NAMES.every((name) => expected.filter(takes(name)).length < 2));

test("attribution agrees with the counts written out", () => {
  const property = fc.property(anyParticle(TERMS, 2), (particle) => {
    expect(isAccepted(particle)).toBe(isUnambiguous(particle));
  });
  fc.assert(property, RUNS);
});

test("an exact count is ambiguous just where its rounds can be miscounted", () => {
  const anyCount = fc.integer({ min: 1, max: 4 });
  const anyKind = fc.constantFrom("sequence", "choice");
  const property = fc.property(anyCount, anyCount, anyCount, anyCount, anyKind, (min, more, inner, outer, kind) => {
    const body = [leaf(b, kind === "sequence" ? 0 : 1), leaf(a, min + 1, min + more)];
    const particle = group("sequence", [group("sequence", [group(kind, body, inner, inner)], outer, outer), leaf(b)]);
    expect(isAccepted(particle)).toBe(isUnambiguous(particle));
  });
  fc.assert(property, { ...RUNS, numRuns: 150 });
});

test("a restriction takes nothing that its base does not", () => {
  let restrictions = 0;
  const terms = [a, head, member, wildcard(true)];
  const property = fc.property(anyParticle(terms, 1), anyParticle(terms, 1), (particle, base) => {
    expect(passes(() => checkGroupRestriction(base, base, {})) || !isAccepted(base)).toBe(true);
    if (!passes(() => checkGroupRestriction(particle, base, {}))) return;
    restrictions++;
    expect(always([particle, base], (own, theirs) => !own.mayEnd || theirs.mayEnd)).toBe(true);
  });
  fc.assert(property, RUNS);
  expect(restrictions).toBeGreaterThan(10);
});

test("wildcards combine as sets do, where XML Schema 1.0 can express the result", () => {
  const uris = ["", "x", "y", "z"];
  const negated = [[], [""], ["", "x"], ["", "y"]].map((listed) => wildcard(true, ...listed));
  const all = [...negated, ...[[], [""], ["x"], ["", "x"], ["x", "y"]].map((listed) => wildcard(false, ...listed))];
  const setOf = (one) => uris.filter((uri) => allows(one, uri));
  const inexpressible = [];
  for (const one of all)
    for (const other of all) {
      const both = setOf(one).filter((uri) => allows(other, uri));
      const either = uris.filter((uri) => allows(one, uri) || allows(other, uri));
      expect(isWildcardSubset(one, other)).toBe(both.length === setOf(one).length);
      for (const [result, set] of [
        [intersectionOfWildcards(one, other), both],
        [unionOfWildcards(one, other), either],
      ])
        if (result) expect(setOf(result)).toEqual(set);
        else inexpressible.push(set.join());
    }
  expect(new Set(inexpressible)).toEqual(new Set(["z", ",y,z", ",x,z"]));
});
