// Messages that know which of their words are about an option, a limit or a field. A front end, such as the command
// line, puts its own words there and leaves the rest, which may quote the user's text, as it is.
//
//   hinted`To read them all, set ${option("multiple", "true")}`
//   → { reason: "To read them all, set `multiple: true`", hints: [{ kind: "option", name: "multiple", … }] }

/** A stretch of an error's `reason` that is about an option, a limit or a mapping's field. It is plain data. */
export interface Hint {
  /** What the hint is about. */
  readonly kind: "option" | "limit" | "field";
  /** Such as `recover`, `http.readTimeout`, `depth`, or `author.name` for a field of a nested mapping. */
  readonly name: string;
  /**
   * What the words do in the sentence:
   * - `name` names it: "the `dtd` option";
   * - `where` says where to give a value: "in the `dtd` option";
   * - `advice` is a clause that says what to do: "raise limits.depth".
   */
  readonly role: "name" | "where" | "advice";
  /** The words. */
  readonly text: string;
  /** Where the words begin in `reason`. */
  readonly index: number;
}

/** A text with its hints, in order. An `XmlError` is one, and so is a plain copy of it. */
export interface Hinted {
  readonly reason: string;
  readonly hints: readonly Hint[];
}

/** An error's text: a plain string, or one with hints. */
export type Reason = string | Hinted;

export const toHinted = (text: Reason): Hinted => (typeof text === "string" ? { reason: text, hints: [] } : text);

function concat(pieces: readonly Reason[]): Hinted {
  let reason = "";
  const hints: Hint[] = [];
  for (const piece of pieces.map(toHinted)) {
    for (const hint of piece.hints) hints.push({ ...hint, index: reason.length + hint.index });
    reason += piece.reason;
  }
  return { reason, hints };
}

/** A template tag that keeps the hints of what is put into it. An `XmlError` stands for its reason. */
export const hinted = (strings: TemplateStringsArray, ...values: Reason[]): Hinted =>
  concat(strings.flatMap((text, at) => [text, values[at] ?? ""]));

export const hint = (kind: Hint["kind"], name: string, role: Hint["role"], text: string): Hinted => ({
  reason: text,
  hints: [{ kind, name, role, text, index: 0 }],
});

/** "`recover`", or with a value "`recover: true`". */
export const option = (name: string, value?: string): Hinted =>
  hint("option", name, "name", value === undefined ? `\`${name}\`` : `\`${name}: ${value}\``);

export const theOption = (name: string): Hinted => hint("option", name, "name", `the \`${name}\` option`);

export const inOption = (name: string): Hinted => hint("option", name, "where", `in the \`${name}\` option`);

export const optionAdvice = (name: string, text: string): Hinted => hint("option", name, "advice", text);

export const hasHint = ({ hints }: Hinted, kind: Hint["kind"], ...names: string[]): boolean =>
  hints.some((hint) => hint.kind === kind && names.includes(hint.name));

/** The text with each hint replaced. */
export function replaceHints({ reason, hints }: Hinted, replace: (hint: Hint) => Reason): Hinted {
  const pieces: Reason[] = [];
  let end = 0;
  for (const hint of hints) {
    pieces.push(reason.slice(end, hint.index), replace(hint));
    end = hint.index + hint.text.length;
  }
  return concat([...pieces, reason.slice(end)]);
}
