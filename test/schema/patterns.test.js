import fc from "fast-check";
import { expect, test } from "vitest";
import { BadPattern, compilePattern } from "../../src/schema/patterns/index.js";

const matches = (pattern, text) => compilePattern(pattern).matches(`a${text}a`, 1, text.length + 1);

test.each([
  ["", [""], ["a"]],
  ["a|", ["a", ""], ["aa"]],
  ["^a$", ["^a$"], ["a"]],
  [".", ["😀", "\u2028", "\t"], ["\n", "\r", "ab"]],
  ["[a-z-[aeiou-[e]]]+", ["bed"], ["bad"]],
  ["[^a-c-[x]]", ["d"], ["a", "x"]],
  ["[-a][a-][a--[a]][+-\\-]", ["---,"], ["--a,"]],
  ["[a^][.|?]", ["^|"], ["ax"]],
  ["[😀-😎]{2}", ["😀😎"], ["😀", "😀😏"]],
  ["\\i\\c*", ["_a-1", ":é."], ["1a", "a b"]],
  ["\\I\\C", ["1 "], ["a ", "11"]],
  ["\\w", ["é", "+", "1"], ["_", " ", "-"]],
  ["\\d\\D", ["٣a"], ["²a", "11"]],
  ["\\s\\S", ["\t\u00a0"], ["\u00a0a"]],
  ["\\n\\r\\t\\{\\^\\\\", ["\n\r\t{^\\"], ["nrt{^\\"]],
  ["\\p{Lu}\\P{L}", ["É1"], ["é1", "Éa"]],
  ["\\p{IsGreek}\\p{IsLatin-1Supplement}\\p{IsGothic}", ["αé\u{10330}"], ["ἀé\u{10330}"]],
  ["\\p{IsSpecials}+", ["\ufeff\ufffd"], ["\uff00"]],
  ["a{0}b{2,}", ["bb", "bbbb"], ["abb", "b"]],
  ["(a?){3}", ["", "aaa"], ["aaaa"]],
  [".{101,102}", ["😀".repeat(102), "a".repeat(101)], ["😀".repeat(100), "a".repeat(103)]],
])("%j takes what it should", (pattern, good, bad) => {
  expect([...good, ...bad].filter((text) => matches(pattern, text))).toEqual(good);
});

test.each([
  ...["(", "a)", "*", "a**", "a+?", "(?:a)", "a{", "a{,2}", "a{2,1}", "a{1, 2}", "a{1}{2}", "}", "]", "\\"],
  ...["\\b", "\\1", "\\$", "\\u0041", "\\p", "\\pL", "\\p{Cs}", "\\p{Is}", "\\p{IsKlingon}", "\\p{Letter}"],
  ...["[", "[]", "[^]", "[a", "[a-", "[b-a]", "[[]", "[a-c-e]", "[\\d-z]", "[a-\\d]", "[-[a]]", "[a-[b]c]", "[--a]"],
])("%j is no pattern", (pattern) => {
  expect(() => compilePattern(pattern)).toThrow(BadPattern);
});

test("an error says where and why", () => {
  expect(() => compilePattern("ab[z-a]")).toThrow('"ab[z-a]" is wrong at character 4: the range runs backwards');
  expect(() => compilePattern("(".repeat(100_000))).toThrow("nested more than 200 deep");
});

test("it agrees with RegExp", () => {
  const quantifier = fc.constantFrom("", "", "?", "*", "+", "{0}", "{2}", "{0,2}", "{1,3}", "{2,3}", "{2,}");
  const atom = fc.constantFrom("a", "a", "b", ".", "[ab]", "[^a]", "😀");
  const choiceOf = (part) => {
    const piece = fc.tuple(part, quantifier).map((both) => both.join(""));
    const branch = fc.array(piece, { maxLength: 2 }).map((pieces) => pieces.join(""));
    return fc.array(branch, { minLength: 1, maxLength: 2 }).map((branches) => branches.join("|"));
  };
  const around = (inner) =>
    choiceOf(
      fc.oneof(
        atom,
        inner.map((group) => `(${group})`),
      ),
    );
  const texts = fc.array(fc.string({ unit: fc.constantFrom("a", "a", "b", "😀"), maxLength: 6 }), { minLength: 10 });
  const agrees = fc.property(around(around(choiceOf(atom))), texts, (source, all) => {
    const pattern = compilePattern(source);
    const oracle = new RegExp(`^(?:${source})$`, "u");
    expect(all.filter((text) => pattern.matches(text, 0, text.length))).toEqual(
      all.filter((text) => oracle.test(text)),
    );
  });
  fc.assert(agrees, { seed: 15, numRuns: 1000 });
});

test.each([
  ["(a*)*b", 4_000_000, false],
  ["(a|aa)+", 4_000_000, true],
  [".{1,100000}", 100_000, true],
  [".{1,100000}", 100_001, false],
  ["a[a-z]{39999}", 40_000, true],
  ["a[a-z]{39999}", 39_999, false],
  ["(a{1,1000}){1,1000}", 1_000_000, true],
  ["(a{1,1000}b?){1,1000}", 10_000, true],
  ["(a{1,100}b?){1,100}", 10_001, false],
  ["(a?){1000000000}", 1000, true],
])("%s on %i characters is %s", (pattern, length, verdict) => {
  expect(matches(pattern, "a".repeat(length))).toBe(verdict);
});

test("a value that can match in too many ways is rejected, and the pattern still works", () => {
  const pattern = compilePattern(".*a{50000}|b");
  expect(() => pattern.matches("a".repeat(60_000), 0, 60_000)).toThrow("too many ways");
  expect(pattern.matches("b", 0, 1)).toBe(true);
});
