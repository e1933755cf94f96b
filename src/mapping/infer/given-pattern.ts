// A caller's pattern matches names as they are written. The mapping that is inferred for it is bound to the namespaces
// that those names turn out to have, so it also reads senders with other prefixes.

import type { StreamOptions } from "../../api/stream-options.js";
import { NearMiss } from "../../engine/match/near-misses.js";
import type { Source } from "../../input/source.js";
import type { Selector } from "../../selector/selector.js";
import type { AxisStep } from "../../selector/syntax.js";
import type { XmlError } from "../../util/errors.js";
import { localNameOf, prefixOf } from "../../util/grammar.js";
import { bindPattern, namedStepsIn } from "./bind.js";
import type { Bindings, CanonicalNames } from "./namespaces.js";
import { canBeReadAgain } from "./survey.js";

const AXIS = /^\s*(?:@|[\w-]+\s*::)?\s*/;

/** A name test in canonical names that passes all that this one has passed. */
function canonicalTest({ axis, test }: AxisStep & { test: string }, given: Bindings, names: CanonicalNames): string {
  const isAttribute = axis === "attribute";
  const [prefix, local] = [prefixOf(test) ?? "", localNameOf(test)];
  if (prefix === "*" || prefix === "xml" || (isAttribute && prefix === "")) return test;
  const nameIn = (uri: string) => {
    const canonical = names.prefixFor(prefix, uri, isAttribute) ?? prefix;
    return canonical ? `${canonical}:${local}` : local;
  };
  if (Object.hasOwn(given, prefix)) return names.uriOf(prefix) === given[prefix] ? test : nameIn(given[prefix]);
  if (names.isAsWritten(prefix)) return test;
  const uris = names.urisOf(prefix, local === "*" ? null : local, isAttribute);
  if (local === "*" && (uris.length > 1 || (uris.length === 1 && nameIn(uris[0]) === "*")))
    return `*[starts-with(name(), "${prefix}:")]`;
  return uris.length > 1 ? `*[name() = "${test}"]` : uris.length === 1 ? nameIn(uris[0]) : test;
}

function inCanonicalNames(pattern: Selector, given: Bindings, names: CanonicalNames): Selector {
  let { text } = pattern;
  for (const step of namedStepsIn(text).sort((a, b) => b.at - a.at)) {
    const at = text.indexOf(step.test, step.at + (AXIS.exec(text.slice(step.at)) as RegExpExecArray)[0].length);
    text = text.slice(0, at) + canonicalTest(step, given, names) + text.slice(at + step.test.length);
  }
  return bindPattern(text, names);
}

/** For a further reading, which would only repeat what the handlers have been told. */
export const quietly = ({ onInvalid, onBroken, ...options }: StreamOptions): StreamOptions => ({
  ...options,
  onWarning: undefined,
  onInvalid: onInvalid && (() => {}),
  onBroken: onBroken && (() => {}),
});

/**
 * Counts the pattern's matches, and gives the bound pattern. Where that has more matches, they are counted again.
 * @param count Fills new statistics that have these names.
 */
export async function countAndBind(
  source: Source,
  pattern: Selector,
  names: CanonicalNames,
  options: StreamOptions,
  count: (pattern: Selector, options: StreamOptions) => Promise<void>,
): Promise<Selector> {
  const { onWarning } = options;
  const misses: XmlError[] = [];
  await count(pattern, {
    ...options,
    onWarning: (warning) => (warning instanceof NearMiss ? misses.push(warning) : onWarning?.(warning)),
  });
  const given = pattern.namespaces ? Object.fromEntries(pattern.namespaces) : (options.namespaces ?? {});
  const bound = inCanonicalNames(pattern, given, names);
  if (bound.namespaces && (misses.length > 0 || names.hasAliases) && canBeReadAgain(source))
    await count(bound, {
      ...quietly(options),
      onWarning: (warning) => warning instanceof NearMiss && onWarning?.(warning),
    });
  else for (const miss of misses) onWarning?.(miss);
  return bound.namespaces || bound.text !== pattern.text ? bound : pattern;
}
