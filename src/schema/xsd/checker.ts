// Validation by XML Schema Part 1, a tag at a time.

import type { Snapshot } from "../../backends/tape/validation.js";
import { quoted } from "../../util/errors.js";
import { localNameOf, prefixOf } from "../../util/grammar.js";
import type { SavedState } from "../content/model.js";
import type { SimpleType } from "../datatypes/simple-type.js";
import { isBlankRange } from "../datatypes/white-space.js";
import { badValue, earlyEnd, endTagOf, strayElement, strayText } from "../messages.js";
import { keyOf, type Name, nameOf, shown, XSI } from "../names.js";
import type { Checker, Document, Tag, WrittenName } from "../pass/checker.js";
import type { ElementDeclaration, IdentityConstraint, ValueConstraint } from "./components.js";
import { isDerived } from "./derivation.js";
import type { ContentState, Rules, Target, TypeRule } from "./rules.js";
import { indexIn, Values } from "./values.js";
import { termWords } from "./wording.js";

const XSI_TYPE = nameOf(XSI, "type").key;
const XSI_NIL = nameOf(XSI, "nil").key;
const NO_CONSTRAINTS: readonly IdentityConstraint[] = [];

/** An open element. The objects are used again. */
class Frame {
  name!: WrittenName;
  rule!: TypeRule;
  declaration: ElementDeclaration | null = null;
  /** Null if it takes no elements. */
  state: ContentState | null = null;
  marked: ContentState | null = null;
  isNil = false;
  /** Whether the last child or text was unexpected. If so, errors that follow from it are not reported. */
  isAstray = false;
}

type SavedFrame = readonly [type: number, state: SavedState | null, isNil: boolean, isAstray: boolean];

export class XsdChecker implements Checker {
  holdsText = false;
  private readonly document: Document;
  private readonly rules: Rules;
  private readonly values: Values;
  private readonly frames = [new Frame()];
  private depth = 0;
  /** The current element's text, while it has had no child and `holdsText`. */
  private source = "";
  private from = 0;
  private to = 0;

  constructor(document: Document, rules: Rules) {
    this.document = document;
    this.rules = rules;
    this.values = new Values(document, rules.components);
  }

  start(tag: Tag): void {
    const { name } = tag;
    const parent = this.frames[this.depth];
    const move = parent.isAstray ? null : parent.state?.after(name);
    if (move) parent.state = move.state;
    const target = move ? move.target : this.unusualTarget(parent, name);
    if (this.holdsText && parent.declaration?.value?.isFixed && move)
      this.document.report(strayElement(name, [`the fixed value ${quoted(parent.declaration.value.text)}`]));

    const frame = this.push();
    const { declaration } = target;
    const isSkipped = target === this.rules.skipped;
    const isOdd = !isSkipped && (tag.count > 0 || target.isUndeclared);
    const rule = isOdd ? this.ruleFor(tag, target) : target.rule;
    frame.name = name;
    frame.rule = rule;
    frame.declaration = declaration;
    frame.isNil = isOdd && this.isNil(tag, declaration);
    frame.isAstray = false;
    frame.state = rule.model && !frame.isNil ? rule.model.start : null;
    if (declaration?.isAbstract || rule.isAbstract) this.reportAbstract(frame);

    const { keys } = this.values;
    const constraints = declaration?.constraints ?? NO_CONSTRAINTS;
    if (keys && (keys.isActive || constraints.length > 0)) keys.start(name, constraints);
    if (!isSkipped && (tag.count > 0 || rule.attributes.size > 0)) this.values.attributes(tag, rule);
    const type = rule.simpleType;
    const hasValue = type
      ? !type.acceptsAll || keys?.wantsText || declaration?.value
      : rule.isMixed && declaration?.value;
    this.holdsText = Boolean(hasValue) && !frame.isNil;
    this.from = this.to = 0;
  }

  private push(): Frame {
    if (++this.depth === this.frames.length) this.frames.push(new Frame());
    return this.frames[this.depth];
  }

  /** The slow path: for a root, an unexpected element, and the element after that. */
  private unusualTarget(parent: Frame, name: WrittenName): Target {
    if (this.depth === 0) return this.rules.globalTarget(name, "strict");
    const { state, isAstray } = parent;
    const usual = state?.after(name);
    const move = usual ?? state?.afterGap(name);
    if (!usual && !(move && isAstray)) this.document.report(strayElement(name, this.expectedIn(parent, name)));
    parent.isAstray = !move;
    if (move) parent.state = move.state;
    return move?.target ?? this.rules.skipped;
  }

  private expectedIn({ name, state, rule, isNil }: Frame, found: Name): string[] {
    if (isNil) return ["nothing, since it is nil"];
    const terms = state?.expected.flatMap((term) => termWords(term, found)) ?? (rule.simpleType ? ["text"] : []);
    return state && !state.mayEnd ? terms : [...terms, endTagOf(name)];
  }

  /** The declared type, or the one that `xsi:type` names. */
  private ruleFor(tag: Tag, { declaration, rule, isUndeclared }: Target): TypeRule {
    const { document, rules } = this;
    const index = indexIn(tag, XSI_TYPE);
    if (index < 0 && isUndeclared) this.reportUndeclared(tag.name);
    if (index < 0) return rule;
    const written = tag.valueAt(index).trim();
    const uri = document.uriOf(prefixOf(written) ?? "");
    const type = uri === null ? null : rules.components.types.get(keyOf(uri, localNameOf(written)));
    if (!type) {
      document.report(`The schema does not define the type ${quoted(written)}, which xsi:type names`);
      return rule;
    }
    const blocked = new Set([
      ...(declaration?.blocks ?? []),
      ...(rule.type.kind === "complex" ? rule.type.blocks : []),
    ]);
    if (isDerived(type, rule.type, blocked)) return rules.ruleOf(type);
    const expected = rule.type.name ? shown(rule.type.name) : "the declared type";
    document.report(badValue("attribute", tag.names[index], written, `a type that may stand for ${expected}`));
    return rule;
  }

  private reportUndeclared(name: WrittenName): void {
    const all = [...this.rules.components.elements.values()].filter(({ isAbstract }) => !isAbstract);
    const sameName = all.filter((element) => element.name.local === name.local);
    const likely = sameName.length > 0 ? sameName : this.depth === 1 ? all : [];
    const expected = likely.map((element) => shown(element.name, name.uri));
    this.document.report(
      expected.length > 0 ? strayElement(name, expected) : `The schema does not declare the element ${shown(name, "")}`,
    );
  }

  private isNil(tag: Tag, declaration: ElementDeclaration | null): boolean {
    const index = indexIn(tag, XSI_NIL);
    if (index < 0 || !declaration) return false;
    const isNil = ["true", "1"].includes(tag.valueAt(index).trim());
    const obstacle = !declaration.isNillable ? "is not nillable" : isNil && declaration.value?.isFixed && "is fixed";
    if (obstacle) this.document.report(`The element ${quoted(tag.name.written)} has xsi:nil, but ${obstacle}`);
    return isNil;
  }

  private reportAbstract({ name, declaration }: Frame): void {
    this.document.report(
      declaration?.isAbstract
        ? strayElement(name, [...termWords(declaration, name), "no abstract element"])
        : `The type of ${quoted(name.written)} is abstract; expected an xsi:type that names one derived from it`,
    );
  }

  text(source: string, from: number, to: number): void {
    if (this.holdsText) {
      this.source = source;
      this.from = from;
      this.to = to;
      return;
    }
    const frame = this.frames[this.depth];
    const { rule } = frame;
    if (rule.isMixed || rule.simpleType ? !frame.isNil : frame.state && isBlankRange(source, from, to)) return;
    if (frame.isAstray) return;
    frame.isAstray = true;
    this.document.reportHere(strayText(frame.name, source.slice(from, to), this.expectedIn(frame, frame.name)));
  }

  end(): void {
    const frame = this.frames[this.depth];
    const { state, declaration } = frame;
    const { keys, ids } = this.values;
    if (state && !state.mayEnd && !frame.isAstray)
      this.document.reportHere(earlyEnd(frame.name, this.expectedIn(frame, frame.name)));
    const value = declaration?.value ?? null;
    const defaulted = this.from === this.to ? value : null;
    const isValid = this.holdsText && this.checkValue(frame, value, defaulted);
    if (keys?.isActive) {
      const { simpleType } = frame.rule;
      const text = isValid ? (defaulted?.text ?? this.source.slice(this.from, this.to)) : null;
      const isNillable = declaration?.isNillable ?? false;
      keys.end({ type: simpleType, text, namespaces: defaulted?.namespaces ?? this.document, isNillable });
    }
    if (this.depth === 1) ids.endDocument();
    this.depth--;
    this.holdsText = false;
    this.source = "";
  }

  private checkValue({ name, rule }: Frame, value: ValueConstraint | null, defaulted: ValueConstraint | null): boolean {
    const { source, from, to, values } = this;
    const type: SimpleType | null = rule.simpleType;
    let expected: string | null = null;
    if (type) expected = defaulted ? values.checkDefault(type, defaulted) : values.check(type, value, source, from, to);
    else if (value?.isFixed && !defaulted && source.slice(from, to) !== value.text)
      expected = `the fixed value ${quoted(value.text)}`;
    if (expected === null) return true;
    this.document.report(badValue("element", name, defaulted?.text ?? source.slice(from, to), expected));
    return false;
  }

  backTo(depth: number): void {
    this.values.keys?.leave(this.depth - depth);
    if (depth === 0) this.values.ids.clear();
    this.depth = depth;
    this.holdsText = false;
  }

  mark(): void {
    const frame = this.frames[this.depth];
    frame.marked = frame.state;
  }

  reset(): void {
    const frame = this.frames[this.depth];
    frame.state = frame.marked;
    frame.isAstray = false;
  }

  snapshot(): Snapshot {
    const open: [TypeRule, ContentState | null, boolean, boolean][] = [];
    for (let depth = 1; depth <= this.depth; depth++) {
      const { rule, state, isNil, isAstray } = this.frames[depth];
      open.push([rule, state, isNil, isAstray]);
    }
    return (): SavedFrame[] =>
      open.map(([{ type }, state, ...flags]) => [this.rules.types.indexOf(type), state?.toJSON() ?? null, ...flags]);
  }

  restore(saved: unknown, names: readonly WrittenName[]): void {
    for (const [type, state, isNil, isAstray] of saved as SavedFrame[]) {
      const rule = this.rules.ruleOf(this.rules.types[type]);
      const name = names[this.depth];
      Object.assign(this.push(), { name, rule, state: state && rule.model?.restored(state), isNil, isAstray });
    }
  }
}
