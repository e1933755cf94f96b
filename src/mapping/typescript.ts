// Prints a saved mapping as a TypeScript module. Text that came from a document only ever appears as a string literal,
// a key, or the letters of a constant's name, so it cannot inject code.

import { mappingFromJSON } from "./from-json.js";
import type { FieldJson, MappingJson, NestedJson } from "./saved.js";

const PLAIN_KEY = /^[A-Za-z_$][\w$]*$/;
/** Control and formatting characters, which an editor or terminal would act on or hide. */
const UNSEEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu;
/** Names that a constant must not take, or had better not hide. */
const TAKEN = "Row Selector Array Boolean Date Error Infinity Map NaN Number Object Promise Record Set String Symbol";

const escapedUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

function literal(text: string): string {
  const json = JSON.stringify(text).replace(UNSEEN, (character) => character.split("").map(escapedUnit).join(""));
  const suitsSingleQuotes = text.includes('"') && !/['\\]/.test(text);
  return suitsSingleQuotes ? `'${json.slice(1, -1).replaceAll('\\"', '"')}'` : json;
}

/** In an object literal, only a computed `__proto__` is an ordinary key. */
const keyOf = (key: string): string =>
  key === "__proto__" ? `[${literal(key)}]` : PLAIN_KEY.test(key) ? key : literal(key);

const inlineObject = (members: [key: string, code: string][]): string =>
  members.length === 0 ? "{}" : `{ ${members.map(([key, code]) => `${keyOf(key)}: ${code}`).join(", ")} }`;

function capitalized(name: string): string {
  const words =
    name
      .normalize("NFD")
      .replace(/\p{M}/gu, "")
      .match(/[A-Za-z][A-Za-z\d]*/g) ?? [];
  return words.map((word) => word[0].toUpperCase() + word.slice(1)).join("");
}

/** The local name that a pattern ends with, if it ends with just one. */
const lastNameOf = (pattern: string): string => (/[|[]/.test(pattern) ? "" : (pattern.split(/[/:]/).at(-1) as string));

class Module {
  private readonly imports = new Set<string>();
  private readonly names = new Set(TAKEN.split(" "));
  private readonly constants: string[] = [];
  /** Nested mappings that are alike share a constant. */
  private readonly namesByCode = new Map<string, string>();

  textOf(json: MappingJson): string {
    const name = this.newName(capitalized(lastNameOf(json.pattern)) || "Item", "");
    const code = this.mappingOf(json, name);
    const imports = [...this.imports, "Row"].sort((left, right) => left.localeCompare(right, "en"));
    return `${[
      `import { ${imports.join(", ").replace("Row", "type Row")} } from "xml-node-stream";`,
      ...this.constants,
      `export const ${name} = ${code};`,
      `export type ${name} = Row<typeof ${name}>;`,
      `export default ${name};`,
    ].join("\n\n")}\n`;
  }

  private imported(name: string): string {
    this.imports.add(name);
    return name;
  }

  private newName(wanted: string, parent: string): string {
    const base = this.names.has(wanted) ? (parent ? parent + wanted : `${wanted}Item`) : wanted;
    let name = base;
    for (let number = 2; this.names.has(name); number++) name = `${base}${number}`;
    this.names.add(name);
    return name;
  }

  private selectorOf(text: string, namespaces: NestedJson["namespaces"]): string {
    if (!namespaces) return literal(text);
    const prefixes = inlineObject(Object.entries(namespaces).map(([prefix, uri]) => [prefix, literal(uri)]));
    return `new ${this.imported("Selector")}(${literal(text)}, { namespaces: ${prefixes} })`;
  }

  private mappingOf(json: NestedJson, name: string): string {
    const lines = json.fields.map((field) => {
      const converter = this.converterOf(field, name);
      const given = [this.selectorOf(field.selector, field.namespaces), ...(converter ? [converter] : [])];
      return `  ${keyOf(field.key)}: ${this.imported(field.count)}(${given.join(", ")}),\n`;
    });
    const fields = lines.length === 0 ? "{}" : `{\n${lines.join("")}}`;
    const options = json.exhaustive ? `, { exhaustive: ${JSON.stringify(json.exhaustive)} }` : "";
    return `${this.imported("mapping")}(${this.selectorOf(json.pattern, json.namespaces)}, ${fields}${options})`;
  }

  private converterOf({ key, type, scale, whitespace, mapping, kinds }: FieldJson, parent: string): string | null {
    if (type) return this.imported(type) + (scale === undefined ? "" : `(${scale})`);
    if (mapping) return this.constantFor(mapping, key, parent);
    if (!kinds) return whitespace ? this.imported("verbatim") : null;
    return inlineObject(Object.entries(kinds).map(([kind, json]) => [kind, this.constantFor(json, kind, parent)]));
  }

  private constantFor(json: NestedJson, key: string, parent: string): string {
    const wanted = capitalized(key) || "Part";
    const code = this.mappingOf(json, wanted);
    const known = this.namesByCode.get(code);
    if (known) return known;
    const name = this.newName(wanted, parent);
    this.namesByCode.set(code, name);
    this.constants.push(`const ${name} = ${code};`);
    return name;
  }
}

/** A module that exports the mapping, by name and as its default, and the type of its rows. */
export function typeScriptOf(json: MappingJson): string {
  // Counts, types and scales are written as code, so they must be ones that a mapping can have.
  return new Module().textOf(mappingFromJSON(json).toJSON());
}
