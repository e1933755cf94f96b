// The option `fields`: columns of text, written as `id=@id` or `tags[]=tags/tag`.

import { type Field, many, optional } from "../mapping/fields.js";
import { badOption, quoted } from "../util/errors.js";

const FIELD = /^([^=[\]()]+)(\[\])?=(.*)$/s;

function parseField(text: string): { name: string; isList: boolean; selector: string } {
  const [, name = text.replace(/^@/, ""), list, selector = text] = FIELD.exec(text) ?? [];
  return { name, isList: list !== undefined, selector };
}

/** In order. A mapping's keys would not keep the order of names like `1`. */
export const namesOf = (texts: readonly string[] = []): string[] => texts.map((text) => parseField(text).name);

export function parseFields(texts: readonly string[]): Record<string, Field<string | string[] | null>> {
  const repeated = namesOf(texts).find((name, index, names) => names.indexOf(name) < index);
  if (repeated !== undefined) throw badOption(`Two fields are named ${quoted(repeated)}`);
  return Object.fromEntries(
    texts.map(parseField).map(({ name, isList, selector }) => [name, isList ? many(selector) : optional(selector)]),
  );
}
