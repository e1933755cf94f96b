// Sections 4.7, 4.11 and 4.17: the definitions of one grammar, out of its divisions and includes.

import { quoted, quotedName } from "../../../util/errors.js";
import { badSchema } from "../../files.js";
import type { Syntax } from "../syntax.js";
import {
  type Component,
  type Context,
  contextAround,
  contextIn,
  type Definition,
  type Definitions,
} from "./context.js";
import type { Effort } from "./effort.js";
import type { Module } from "./modules.js";

const MAX_LEVELS = 500;

/** No definition can have this name. */
const START = "";

const nameIn = ({ kind, attributes }: Syntax): string => (kind === "start" ? START : (attributes.name as string));

export const wordsFor = (component: Syntax): string =>
  component.kind === "start" ? "start" : `definition ${quoted(nameIn(component))}`;

export class GrammarContent implements Definitions {
  readonly parent: Definitions | null;
  readonly named = new Map<string, Definition>();
  readonly start: Definition;
  private readonly effort: Effort;

  constructor(grammar: Syntax, context: Context, effort: Effort) {
    this.parent = context.definitions;
    this.effort = effort;
    for (const component of this.componentsIn(grammar, { ...context, definitions: this }, 0)) this.add(component);
    const start = this.named.get(START);
    if (!start) throw badSchema("The grammar has no start", grammar.position);
    this.start = start;
  }

  private componentsIn(parent: Syntax, outer: Context, level: number): Component[] {
    if (level > MAX_LEVELS)
      throw badSchema(`Includes and divisions are nested more than ${MAX_LEVELS} levels deep`, parent.position);
    this.effort.build(parent.children.length, parent.position);
    const components = parent.children.flatMap((syntax) => {
      const context = contextIn(syntax, outer);
      if (syntax.kind === "div") return this.componentsIn(syntax, context, level + 1);
      return syntax.kind === "include" ? this.included(syntax, context, level + 1) : { syntax, context };
    });
    this.effort.check(components.length, parent.position);
    return components;
  }

  private included(include: Syntax, context: Context, level: number): Component[] {
    const module = context.module.targets.get(include) as Module;
    const theirs = this.componentsIn(module.root, contextIn(module.root, contextAround(module, this)), level);
    const overrides = this.componentsIn(include, context, level);
    if (overrides.length === 0) return theirs;
    const present = new Set(theirs.map(({ syntax }) => nameIn(syntax)));
    for (const { syntax } of overrides) {
      if (present.has(nameIn(syntax))) continue;
      const file = quotedName(include.attributes.href as string);
      throw badSchema(`The file ${file} has no ${wordsFor(syntax)} to override`, syntax.position);
    }
    const overridden = new Set(overrides.map(({ syntax }) => nameIn(syntax)));
    return [...theirs.filter(({ syntax }) => !overridden.has(nameIn(syntax))), ...overrides];
  }

  private add(component: Component): void {
    const { syntax } = component;
    const name = nameIn(syntax);
    const definition = this.named.get(name) ?? { components: [], combine: undefined, hasPlainComponent: false };
    const combine = syntax.attributes.combine as Definition["combine"];
    if (!combine && definition.hasPlainComponent)
      throw badSchema(`The ${wordsFor(syntax)} is given twice, with no way to combine the two`, syntax.position);
    if (combine && definition.combine && combine !== definition.combine)
      throw badSchema(`The ${wordsFor(syntax)} is combined both by choice and by interleave`, syntax.position);
    definition.components.push(component);
    definition.combine ??= combine;
    definition.hasPlainComponent ||= !combine;
    this.named.set(name, definition);
  }
}
