import { escaped } from "../../util/grammar.js";
import { loadFailure } from "../../util/runtime/load-failure.js";
import { requirePackage } from "../../util/runtime/node.js";

export const HTML_ENTITIES_PACKAGE = "entities/decode";

let decode: ((text: string) => string) | undefined;

function load(): (text: string) => string {
  try {
    return (requirePackage(HTML_ENTITIES_PACKAGE) as typeof import("entities/decode")).decodeHTMLStrict;
  } catch (cause) {
    throw loadFailure("entities", "HTML's entities", cause);
  }
}

/** The replacement text of HTML's entity of this name, if it has one. */
export function htmlEntity(name: string): string | undefined {
  if (!/^[A-Za-z][A-Za-z0-9]+$/.test(name)) return undefined;
  decode ??= load();
  const text = decode(`&${name};`);
  return text === `&${name};` ? undefined : escaped(text, /[&<>]/g);
}
