import { localNameOf } from "../../../util/grammar.js";
import type { Syntax } from "../syntax.js";
import { needsParentheses, type Reading } from "./reading.js";
import { is, isIdentifierOrKeyword } from "./tokens.js";

/** A name class, in which a name without a prefix has the namespace `usual`. */
export function nameClass(reading: Reading, usual: string): Syntax {
  const { tokens, annotations } = reading;
  const choices: Syntax[] = [];
  do {
    annotations.leading();
    const isWildcard = tokens.next.kind === "nsName" || is(tokens.next, "*");
    const simple = simpleNameClass(reading, usual);
    if (isWildcard && is(tokens.next, "-")) {
      if (choices.length > 0) throw needsParentheses("|", tokens.next);
      return { ...simple, children: [except(reading, usual)] };
    }
    choices.push(simple);
    annotations.following();
  } while (tokens.skip("|"));
  return choices.length > 1 ? reading.node("choice", choices[0], choices) : choices[0];
}

function except(reading: Reading, usual: string): Syntax {
  const { tokens, annotations } = reading;
  const minus = tokens.take();
  annotations.leading();
  const names = simpleNameClass(reading, usual);
  annotations.following();
  if (is(tokens.next, "|") || is(tokens.next, "-")) throw needsParentheses("-", tokens.next);
  return reading.node("except", minus, [names]);
}

function simpleNameClass(reading: Reading, usual: string): Syntax {
  const { tokens, declarations } = reading;
  const token = tokens.next;
  if (is(token, "(")) return tokens.between("(", ")", () => nameClass(reading, usual));
  if (is(token, "*")) return reading.node("anyName", tokens.take());
  if (token.kind === "nsName")
    return reading.node("nsName", tokens.take(), [], { ns: declarations.namespaceOf(token) });
  if (token.kind !== "prefixed" && !isIdentifierOrKeyword(token)) throw tokens.unexpected('a name or "*"');
  const ns = token.kind === "prefixed" ? declarations.namespaceOf(token) : usual;
  return reading.node("name", tokens.take(), [], { ns }, localNameOf(token.text));
}
