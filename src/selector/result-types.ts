// The type of what a selector selects, read from its literal.

type Trim<Text extends string> = Text extends ` ${infer Rest}` | `${infer Rest} ` ? Trim<Rest> : Text;

/** Drops all that is inside square brackets. `Open` has one member for each that is open. */
type WithoutPredicates<Text extends string, Open extends 0[] = [], Kept extends string = ""> = Open extends [
  0,
  ...infer Outer extends 0[],
]
  ? Text extends `${infer Inside}]${infer After}`
    ? Inside extends `${string}[${infer Deeper}`
      ? WithoutPredicates<`${Deeper}]${After}`, [0, ...Open], Kept>
      : WithoutPredicates<After, Outer, Kept>
    : Kept
  : Text extends `${infer Before}[${infer After}`
    ? WithoutPredicates<After, [0], `${Kept}${Before}`>
    : `${Kept}${Text}`;

/** Drops all up to the end of a group that further steps follow. */
type AfterGroups<Text extends string> = Text extends `${string})/${infer Rest}` ? AfterGroups<Rest> : Text;
type Members<Text extends string> = Text extends `${infer First}|${infer Rest}`
  ? Trim<First> | Members<Rest>
  : Trim<Text>;
type LastStep<Path extends string> = Path extends `${string}/${infer Rest}` ? LastStep<Rest> : Path;

type OfStep<Step extends string, Element> = Step extends `${string}text()${string}`
  ? string | null
  : Step extends
        | `${string}@${string}`
        | `${string}attribute::${string}`
        | `${string}${"comment" | "processing-instruction"}(${string}`
    ? string
    : Element;

/** In a union, a member may end before the group does, and nothing can be dropped. */
type Ending<Text extends string> = Text extends `${infer Before}(${string}`
  ? Before extends `${string}|${string}`
    ? Text
    : AfterGroups<Text>
  : Text;

/**
 * The type of a selector's matches, inferred from its text: `Element`, `string` for `@name`, or `string | null` for
 * `text()`.
 */
export type Match<Text extends string, Element> = string extends Text
  ? Element | string | null
  : OfStep<LastStep<Members<Ending<WithoutPredicates<Text>>>>, Element>;
