import type { Dtd } from "../backends/prolog/dtd.js";
import type { Validation } from "../backends/tape/validation.js";
import type { ValidationHost, Validator } from "../engine/options/validator.js";
import type { Mapping } from "../mapping/mapping.js";
import type { MappingJson } from "../mapping/saved.js";
import type { TableMapping } from "../mapping/tables/saved.js";
import { mappingOfSurvey, type Survey } from "../mapping/tables/survey.js";
import type { Selector } from "../selector/selector.js";
import { badOption } from "../util/errors.js";
import { hashOfFiles, type SavedFiles } from "./files.js";
import type { Checker, Document } from "./pass/checker.js";
import { Pass } from "./pass/pass.js";

/** The options of `Schema.mapping` and `Schema.tables`. */
export interface SchemaMappingOptions {
  /** Reads every value as text, whatever its type in the schema. */
  text?: boolean | undefined;
  /** Namespace URIs by prefix, for the names in the pattern. */
  namespaces?: Readonly<Record<string, string>> | undefined;
}

/** What the compiler of a language gives. */
export interface Grammar {
  readonly language: Validator["language"];
  readonly hasIdentities: boolean;
  readonly entities?: Dtd;
  checker(document: Document): Checker;
  mapping?(
    pattern: string | Selector | null,
    options: SchemaMappingOptions,
    marksOpen?: boolean,
  ): Mapping<Record<string, unknown>>;
  survey?(pattern: string | Selector | null, options: SchemaMappingOptions, marksOpen?: boolean): Survey;
}

/**
 * A compiled schema, from `loadSchema`. Pass it to `validate`, or as the `schema` option of `stream` and others. Any
 * number of reads can share one schema at the same time.
 */
export class Schema implements Validator {
  declare readonly "~schema": true;
  /** The language that the schema is written in. */
  readonly language: Validator["language"];
  /** @internal */
  readonly files: SavedFiles;
  private readonly grammar: Grammar;
  private hash: string | null = null;

  /** @internal */
  constructor(grammar: Grammar, files: SavedFiles) {
    this.language = grammar.language;
    this.grammar = grammar;
    this.files = files;
  }

  /**
   * Derives a mapping from an XSD, without reading any document.
   *
   * @param pattern Selects the records. Without it, the likely records are chosen.
   * @throws XmlError if the schema is not an XSD. Use `infer` for those.
   * @example
   * const schema = await loadSchema("books.xsd");
   * for await (const row of stream("books.xml", schema.mapping("book"), { schema })) console.log(row);
   */
  mapping(pattern?: string | Selector | null, options: SchemaMappingOptions = {}): Mapping<Record<string, unknown>> {
    if (!this.grammar.mapping) throw badOption("Only an XSD gives a mapping; use infer");
    return this.grammar.mapping(pattern ?? null, options);
  }

  /**
   * Derives related tables from an XSD, without reading any document. A load creates only those that get rows.
   *
   * @param pattern Selects the records that the top tables hold. Without it, the tables hold whole documents.
   * @throws XmlError if the schema is not an XSD. Use `infer` for those.
   * @example
   * const schema = await loadSchema("shop.xsd");
   * await convert("shop.xml", "shop.sqlite", { mapping: schema.tables(), schema });
   */
  tables(pattern?: string | Selector | null, options: SchemaMappingOptions = {}): TableMapping {
    return mappingOfSurvey(this.survey(pattern, options));
  }

  /** @internal An XSD's mapping, with a mark for the type of each column that `inferTypes` may fill. */
  openMapping(pattern: string | Selector | null | undefined, options: SchemaMappingOptions): MappingJson {
    return (this.grammar.mapping as NonNullable<Grammar["mapping"]>)(pattern ?? null, options, true).toJSON();
  }

  /** @internal */
  survey(pattern: string | Selector | null | undefined, options: SchemaMappingOptions, marksOpen = false): Survey {
    if (!this.grammar.survey) throw badOption("Only an XSD gives tables; use infer");
    return this.grammar.survey(pattern ?? null, options, marksOpen);
  }

  /** @internal */
  get id(): string {
    this.hash ??= hashOfFiles(this.files);
    return this.hash;
  }

  /** Whether the schema has keys or IDs, which only one unbroken pass over a document can check. */
  get hasIdentities(): boolean {
    return this.grammar.hasIdentities;
  }

  /** @internal */
  get entities(): Dtd | undefined {
    return this.grammar.entities;
  }

  /** @internal */
  begin(host: ValidationHost): Validation {
    return new Pass(host, this.language !== "dtd", (document) => this.grammar.checker(document));
  }
}
