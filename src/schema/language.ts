// Detects a schema's language from its content.

import type { Validator } from "../engine/options/validator.js";
import { isBlank } from "../util/grammar.js";
import { badSchema, peekAtTree, positionIn, type SchemaFile } from "./files.js";
import { nameOf, namespaceWords, RELAX_NG, shown, XSD } from "./names.js";

type Language = Validator["language"];

const LANGUAGE_NAMES: Record<Language, string> = { xsd: "an XSD", relaxng: "RELAX NG", dtd: "a DTD" };

/** Nothing in RELAX NG's compact syntax starts as XML or a DTD does. */
export const isCompact = ({ text }: SchemaFile): boolean => !/^\s*[<%]/.test(text);

/** Decides by what follows the comments and processing instructions that either XML or a DTD may start with. */
function isDtd({ text }: SchemaFile): boolean {
  const commentOrPI = /\s*(?:<!--.*?-->|<\?.*?\?>)/sy;
  let end = 0;
  while (commentOrPI.test(text)) end = commentOrPI.lastIndex;
  return /^\s*(?:%|<!(?:ELEMENT|ATTLIST|ENTITY|NOTATION|\[))/.test(text.slice(end));
}

function languageOfFile(file: SchemaFile): Language {
  if (isBlank(file.text)) throw badSchema("The schema is empty", { source: file.name });
  if (isCompact(file)) return "relaxng";
  if (isDtd(file)) return "dtd";
  const root = peekAtTree(file);
  if (root.namespace === XSD) return "xsd";
  if (root.namespace === RELAX_NG) return "relaxng";
  const found = shown(nameOf(root.namespace ?? "", root.localName), XSD);
  throw badSchema(
    `This is no schema: its root is ${found}. That of an XSD is in ${namespaceWords(XSD)}, and that of RELAX NG in ${namespaceWords(RELAX_NG)}`,
    positionIn(file, root),
  );
}

export function languageOf(roots: readonly SchemaFile[]): Language {
  if (roots.length === 1) return languageOfFile(roots[0]);
  for (const root of roots) {
    const language = languageOfFile(root);
    if (language === "xsd") continue;
    throw badSchema(`Only XSDs can be loaded together, and this is read as ${LANGUAGE_NAMES[language]}`, {
      source: root.name,
    });
  }
  return "xsd";
}
