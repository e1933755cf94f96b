import { badOption, quoted } from "./errors.js";
import { hinted, option } from "./hints.js";

/** As `Partial`, but it takes `undefined` under `exactOptionalPropertyTypes` too. */
export type Optional<Type> = { [Key in keyof Type]?: Type[Key] | undefined };

/** What a value must be, in words, and the test of it. An unlisted option is not among those that messages name. */
export type Rule = readonly [description: string, accepts: (value: unknown) => boolean, listing?: "unlisted"];
export type Rules = Readonly<Record<string, Rule>>;

export const isObject = (value: unknown): value is object =>
  Object.prototype.toString.call(value) === "[object Object]";

export const ANYTHING: Rule = ["", () => true];
export const INTERNAL: Rule = ["", () => true, "unlisted"];
export const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
export const TEXT: Rule = ["a string", (value) => typeof value === "string"];
export const FUNCTION: Rule = ["a function", (value) => typeof value === "function"];
export const OBJECT: Rule = ["an object", isObject];
export const POSITIVE_INTEGER: Rule = [
  "a whole number above 0",
  (value) => Number.isInteger(value) && (value as number) > 0,
];
export const AMOUNT: Rule = ["a number that is not negative", (value) => typeof value === "number" && value >= 0];
export const TEXTS: Rule = [
  "an object of strings",
  (value) => isObject(value) && Object.values(value).every((text) => typeof text === "string"),
];
export const oneOf = (...choices: string[]): Rule => [
  choices.map(quoted).join(" or "),
  (value) => choices.includes(value as string),
];

/** Refuses an unknown option or a wrong value. One that is `undefined` counts as not given. */
export function checkOptions(options: unknown, rules: Rules, prefix = ""): void {
  if (!isObject(options)) throw badOption("Options must be an object");
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules).filter((other) => rules[other][2] !== "unlisted");
      throw badOption(`There is no option ${quoted(prefix + name)} here; there are ${known.join(", ")}`);
    }
    if (value !== undefined && !rules[name][1](value))
      throw badOption(hinted`The option ${option(prefix + name)} must be ${rules[name][0]}`);
  }
}
