import type { Dtd } from "../backends/prolog/dtd.js";
import type { Validation } from "../backends/tape/validation.js";
import type { ValidationHost, Validator } from "../engine/options/validator.js";
import type { Mapping } from "../mapping/mapping.js";
import type { Selector } from "../selector/selector.js";
import { badOption } from "../util/errors.js";
import { hashOfFiles, type SavedFiles } from "./files.js";
import type { Checker, Document } from "./pass/checker.js";
import { Pass } from "./pass/pass.js";

export interface SchemaMappingOptions {
  /** Every value is text. */
  text?: boolean | undefined;
  namespaces?: Readonly<Record<string, string>> | undefined;
}

/** What the compiler of a language gives. */
export interface Grammar {
  readonly language: Validator["language"];
  readonly hasIdentities: boolean;
  readonly entities?: Dtd;
  checker(document: Document): Checker;
  mapping?(pattern: string | Selector | null, options: SchemaMappingOptions): Mapping<Record<string, unknown>>;
}

/** It can serve any number of readings at once. */
export class Schema implements Validator {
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

  /** Typed rows for the elements that match `pattern`, or for the likely records. */
  mapping(pattern?: string | Selector | null, options: SchemaMappingOptions = {}): Mapping<Record<string, unknown>> {
    if (!this.grammar.mapping) throw badOption("Only an XSD gives a mapping; use infer");
    return this.grammar.mapping(pattern ?? null, options);
  }

  /** @internal */
  get id(): string {
    this.hash ??= hashOfFiles(this.files);
    return this.hash;
  }

  /** Whether it has keys or IDs, which only one unbroken pass can check. */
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
