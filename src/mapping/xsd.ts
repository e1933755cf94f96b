// What inference asks of an XSD. `Schema` has these methods, but lies in a layer above.

import type { StreamOptions } from "../api/stream-options.js";
import { validatorOf } from "../engine/options/doctype.js";
import type { Selector } from "../selector/selector.js";
import type { Mapping } from "./mapping.js";
import type { MappingJson } from "./saved.js";
import type { Survey } from "./tables/survey.js";

type Pattern = string | Selector | null | undefined;

interface Options {
  readonly text?: boolean | undefined;
  readonly namespaces?: Readonly<Record<string, string>> | undefined;
}

export interface Xsd {
  mapping(pattern: Pattern, options: Options): Mapping<Record<string, unknown>>;
  openMapping(pattern: Pattern, options: Options): MappingJson;
  survey(pattern: Pattern, options: Options, marksOpen?: boolean): Survey;
}

export const xsdOf = ({ schema }: Pick<StreamOptions, "schema">): Xsd | null =>
  validatorOf(schema)?.language === "xsd" ? (schema as unknown as Xsd) : null;
