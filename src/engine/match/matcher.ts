import { END_SIZE, KIND_MASK, START, TEXT_AT } from "../../backends/tape/layout.js";
import type { Tape } from "../../backends/tape/tape.js";
import type { Need } from "../../selector/needs.js";
import { compilePattern, lastStepOf, stepsFrom } from "../../selector/pattern.js";
import type { Selector } from "../../selector/selector.js";
import { ALONE, RECORD } from "../../tree/branch.js";
import { type Builder, END, NO_TAG } from "../../tree/builder.js";
import { Node } from "../../tree/node.js";
import type { Scope } from "../../tree/scope.js";
import type { Text } from "../../tree/text.js";
import { quoted, withPosition, XmlError } from "../../util/errors.js";
import { hinted, option } from "../../util/hints.js";
import { overLimit } from "../../util/limits.js";
import type { Settings } from "../options/settings.js";
import { Frame, including, NONE, type Rule, type Step } from "./frame.js";
import { markInvalidRecords } from "./invalid-records.js";
import { keepingSteps, LateHeaders } from "./keeping.js";
import { NearMisses } from "./near-misses.js";
import { Targets } from "./targets.js";
import type { Visitor } from "./visitor.js";

/** What `next` has come to. Only watched elements report "start" and "text". */
export type Event = "start" | "text" | "end" | null;

/** Is offered a record that is whole on the tape, before any node is made. Gives whether it has dealt with it. */
export type Interceptor = (tape: Tape, start: number, scope: Scope, parent: Frame<unknown>) => boolean;

/** Is told of what lies outside the records. */
export interface Observer {
  /** An element is passed over whole. */
  passElement(parent: Frame<unknown>, name: string): void;
  /** Text that is not blank is passed over. */
  passText(parent: Frame<unknown>): void;
  /** An element that was opened has ended, and is no record. */
  leave(frame: Frame<unknown>): void;
  /** A record or the end has come. `isNew` is false if all since the last call lay before the checkpoint `from`. */
  settle(isNew: boolean): void;
  /** What this element has held since the last record turns out to be part of a broken one. */
  forget(frame: Frame<unknown>): void;
}

export interface MatcherOptions {
  /** What must be kept for the fields of a mapping. */
  readonly needs?: readonly Need[];
  /** An element that no pattern leads to is an error. */
  readonly refusesUnmatched?: boolean;
  /**
   * The caller deals with nested matches only once the outermost has ended. Then "end" also comes for an element
   * that was built whole and did not match, but holds a match, and selectors see the tree as it is at that time.
   */
  readonly reportsHolders?: boolean;
  /** Records are wanted only for where they end. Validation errors are left to whoever reads the parts. */
  readonly skims?: boolean | undefined;
  readonly interceptor?: Interceptor | undefined;
  /** Records that start before this offset may be intercepted without an event each. */
  readonly runsUpTo?: (() => number) | undefined;
  readonly observer?: Observer | undefined;
  readonly visitor?: Visitor | undefined;
  /** With a visitor: no record can be rejected, so none need be stored. */
  readonly visitsRecords?: boolean;
  /** Takes a validation error that is in no record, which is otherwise thrown. */
  readonly onStrayError?: ((error: XmlError, offset: number) => void) | undefined;
}

/** The first steps of a rule's pattern. `id` must differ for each rule. */
export function stepsOf<Handler>(
  selector: Selector,
  rule: Rule<Handler>,
  id: number,
  settings: Settings,
): Step<Handler>[] {
  return compilePattern(selector, settings.scope.selectorNamespaces, rule, id);
}

/** Drives the builder by patterns: it builds what matches and the way there, and skips the rest. */
export class Matcher<Handler> {
  /** The element that the last event was about. */
  subject: Frame<Handler>;
  /** The piece that a "text" event brings. */
  text = "";
  /** The last record that the interceptor has dealt with. */
  intercepted: Frame<Handler> | null = null;
  /** The innermost open element. */
  frame: Frame<Handler>;
  /** Null if nobody hears warnings. */
  readonly nearMisses: NearMisses | null;
  /** An ended element that the caller has now, and that leaves the tree when they come back. */
  private handed: Frame<Handler> | null = null;
  /** The last record that `plainRecord` has handed over. */
  private lastPlain: Frame<Handler> | null = null;
  private hasPassedWords = false;
  private readonly builder: Builder;
  private readonly settings: Settings;
  private readonly targets: Targets;
  /** The elements at which a pattern could start over, such as `b` for `a//b/c`. Null if none can. */
  private readonly restarts: Targets | null;
  private readonly options: MatcherOptions;
  private readonly lateHeaders: LateHeaders | null;

  /** The builder must have `collectsErrors` set. */
  constructor(builder: Builder, settings: Settings, steps: readonly Step<Handler>[], options: MatcherOptions) {
    const { needs = [] } = options;
    this.builder = builder;
    this.settings = settings;
    this.options = options;
    this.lateHeaders = needs.length > 0 ? new LateHeaders(settings.onWarning) : null;
    this.nearMisses = settings.onWarning && new NearMisses(builder, steps, settings.onWarning);
    this.subject = this.frame = new Frame<Handler>(null, new Node(""), "");
    this.frame.active = [...steps, ...keepingSteps<Handler>(settings, needs)];
    this.frame.isVisited = options.visitor?.seesOutside ?? false;
    // An absolute pattern tells the records' depth before the first has come.
    const absolute = steps.map(stepsFrom).find((path) => path.every(({ isAnyDepth }) => !isAnyDepth));
    if (absolute?.[0].owner.role === "record") builder.expectRecordsAt(absolute.length);
    const lastSteps = this.frame.active.map(lastStepOf);
    this.targets = new Targets((name) => lastSteps.some((step) => step.couldMatch(name)));
    const anyDepthSteps = this.frame.active.flatMap(stepsFrom).filter((step) => step.isAnyDepth);
    const mayRestart = (name: string) => anyDepthSteps.some((step) => step.couldMatch(name));
    this.restarts = anyDepthSteps.length > 0 ? new Targets(mayRestart) : null;
  }

  /** Goes on to the next event, or gives null at the tape's end. */
  next(): Event {
    const { builder } = this;
    this.retireHanded();
    while (true) {
      const { frame } = this;
      const kind = builder.advance(frame.stores || frame.isVisited);
      if (this.options.observer && !frame.isWhole) this.reportText(this.options.observer, kind !== NO_TAG);
      this.takeErrors(frame, kind === NO_TAG ? builder.offset + 1 : 0);
      if (frame.isVisited && frame.node._text !== null) this.visitText(frame.node);
      if (frame.listeners.length > 0) {
        this.text = builder.passedText;
        this.subject = frame;
        if (this.text !== "") return "text";
      }
      if (kind === NO_TAG) return null;
      const event = kind === END ? this.close(frame) : (this.plainRecord(frame) ?? this.start(frame));
      if (event) return event;
    }
  }

  private visitText(owner: Node): void {
    const text = owner._text as Text;
    owner._text = null;
    this.options.visitor?.text(text, owner);
  }

  /** Decides whether an element that has just been opened is visited, or built. */
  private visit(frame: Frame<Handler>, visitor: Visitor): void {
    const parent = frame.parent as Frame<Handler>;
    const isRecord = frame.has("record");
    if (isRecord) frame.active = NONE;
    const isFree = isRecord ? this.options.visitsRecords && frame.matched.length === 1 : parent.isVisited;
    if (!isFree || parent.isWhole || frame.undecided.length > 0) return;
    frame.isVisited = !visitor.wantsWhole(frame.node);
    frame.isWhole = frame.stores = !frame.isVisited;
    if (frame.isVisited) visitor.enter(frame.node);
    else frame.active = NONE;
  }

  /** Tells the observer once of each piece of text, though windows may cut it. */
  private reportText(observer: Observer, isComplete: boolean): void {
    this.hasPassedWords ||= this.builder.hasPassedWords;
    if (!isComplete || !this.hasPassedWords) return;
    this.hasPassedWords = false;
    observer.passText(this.frame);
  }

  /** The errors are known to lie at or after `minOffset`, though their position may be that of a parent. */
  private takeErrors(frame: Frame<Handler>, minOffset = 0): void {
    const { errors } = this.builder;
    if (errors.length === 0) return;
    const { skims, onStrayError } = this.options;
    const stray = skims ? null : markInvalidRecords(errors, frame);
    errors.length = 0;
    if (stray && !onStrayError) throw stray;
    if (stray) onStrayError?.(stray, Math.max(stray.offset ?? 0, minOffset));
  }

  /** Positions such as `[1]` count anew in each document. */
  beginDocument(): void {
    this.frame.counts = null;
    this.nearMisses?.endDocument();
  }

  /** Lets the last element that was handed over leave the tree. */
  retireHanded(): void {
    if (this.handed) this.retire(this.handed);
    this.handed = null;
  }

  /**
   * For recovery: abandons the elements that are open inside `home`, and goes on at an offset.
   * @param undoes Also forgets what `home` seemed to hold since its last record or kept child.
   */
  backTo(home: Frame<Handler>, offset: number, undoes: boolean): void {
    this.retireHanded();
    this.builder.backTo(home.parent && home.node, offset, undoes);
    for (; this.frame !== home; this.frame = this.frame.parent as Frame<Handler>)
      this.options.observer?.forget(this.frame);
    if (undoes) this.options.observer?.forget(home);
    this.hasPassedWords = false;
    home.hasRecords = true;
    home.revision++;
    this.settle(home);
  }

  private settle(frame: Frame<Handler>): void {
    frame.settledTo = this.builder.offset;
    this.builder.validation?.mark();
  }

  /** After a "start": the rule wants no more of this element, and no pattern applies inside it. */
  skip(rule: Rule<Handler>): void {
    const { frame } = this;
    frame.matched = frame.matched.filter((step) => step.owner !== rule);
    frame.active = NONE;
    frame.settle(frame.parent as Frame<Handler>);
    frame.stores &&= frame.isWhole || frame.matched.length > 0;
    frame.isCovered = frame.hasRecords = true;
  }

  /** The fast path of `start`, for a plain record: it matches one pattern's last step by name, and is whole on the tape. */
  private plainRecord(parent: Frame<Handler>): Event {
    const { builder } = this;
    const { interceptor } = this.options;
    if (parent.stores || parent.listeners.length > 0) return null;
    let step = this.plainStepAt(parent, builder.at);
    if (!step) return null;
    builder.expectRecordsAt(builder.depth + 1);
    this.nearMisses?.seeMatch(parent);

    const isTaken =
      interceptor !== undefined &&
      builder.isNextValid() &&
      interceptor(builder.tape, builder.at, builder.scope, parent);
    // Under a schema each record needs its own frame, since a checkpoint holds how far validation has come.
    if (isTaken && !builder.validation) step = this.interceptRun(parent, step, interceptor);
    const node = this.options.skims || isTaken ? builder.skim() : builder.pack();
    if (!node) return null;
    const frame = new Frame(parent, node, "");
    if (isTaken) this.intercepted = frame;
    frame.matched = step.alone;
    frame.isWhole = frame.stores = true;
    this.takeErrors(frame);
    this.lastPlain = frame;
    return this.hand(frame);
  }

  /**
   * Whether a record directly follows this one, which was handed over last, by the same step and as plainly.
   * Then `packInRun` or `skipInRun` may stand in for `next`. They reuse the frame, so nothing else may hold that.
   */
  runsOnFrom(record: unknown): boolean {
    const { builder, lastPlain: last } = this;
    if (record !== last || last !== this.handed || last === null) return false;
    const { tape, at } = builder;
    if (at >= tape.length || (tape.words[at] & KIND_MASK) !== START) return false;
    return this.plainStepAt(last.parent as Frame<Handler>, at) === last.matched[0];
  }

  /** Null if the record is too large for a pack. */
  packInRun(): Node | null {
    const { builder } = this;
    const frame = this.lastPlain as Frame<Handler>;
    const node = builder.pack(frame.node);
    if (!node) return null;
    node._earlier = (frame.parent as Frame<Handler>).newest;
    frame.node = node;
    this.hand(frame);
    return node;
  }

  /** For a record that has been read from the tape. */
  skipInRun(): void {
    this.builder.skip();
    (this.lastPlain as Frame<Handler>).endAt = this.builder.at - END_SIZE;
  }

  /** The step by which the element that starts there is a plain record, if it is one. */
  private plainStepAt(parent: Frame<Handler>, at: number): Step<Handler> | null {
    const step = onlyStepFor(parent.active, this.builder.tape.nameAt(at));
    return step && !step.next && step.owner.role === "record" && this.isPlainAt(step, at) ? step : null;
  }

  /** For an element whose name can take only this step. */
  private isPlainAt(step: Step<Handler>, at: number): boolean {
    const { builder } = this;
    const { tape } = builder;
    if (tape.endOf(at) === 0 || !builder.isShort(at)) return false;
    if (!step.needsOnlyName && (step.namespace === null || step.namespace !== builder.namespaceAt(at))) return false;
    if (tape.sizeOf(at) > this.settings.limits.recordBytes) return false;
    if (!this.restarts || this.options.visitor !== undefined) return true;
    return !this.targets.mayBeInside(tape, at) || !this.restarts.mayBeInside(tape, at);
  }

  /**
   * Offers the interceptor the records that directly follow one that it has taken. The builder stops at the last that
   * is taken. Only that one needs a frame, so this gives its step.
   */
  private interceptRun(parent: Frame<Handler>, first: Step<Handler>, interceptor: Interceptor): Step<Handler> {
    const { builder } = this;
    const runsUpTo = this.options.runsUpTo?.() ?? 0;
    const { tape } = builder;
    const { words } = tape;
    const seesText = this.options.observer !== undefined || parent.isVisited;
    let last = first;
    for (let next = tape.siblingAfter(builder.at); next !== 0; next = tape.siblingAfter(next)) {
      if (tape.nameTable.isEntity || tape.offsetAt(next) >= runsUpTo) break;
      const hasSameName = words[next] === words[builder.at];
      const step = hasSameName && this.isPlainAt(last, next) ? last : this.plainStepAt(parent, next);
      if (!step || (seesText && !tape.isBlank(words[next - END_SIZE + TEXT_AT], words[next + TEXT_AT]))) break;
      if (!interceptor(tape, next, builder.scope, parent)) break;
      builder.moveToSibling(next);
      last = step;
    }
    return last;
  }

  private start(parent: Frame<Handler>): Event {
    const { builder } = this;
    const { name } = builder;
    let isNamed = false;
    let mayEndPattern = false;
    let mayLeadOn = false;
    let needsOnlyName = !parent.stores;
    let mustOpen = parent.listeners.length > 0;
    for (let index = 0; index < parent.active.length; index++) {
      const step = parent.active[index];
      mayLeadOn ||= step.isAnyDepth;
      if (!step.couldMatch(name)) continue;
      isNamed = true;
      needsOnlyName &&= step.needsOnlyName && step.owner.role === "record";
      if (step.next) mayLeadOn = true;
      else if (step.owner.role === "watch") mustOpen = true;
      else mayEndPattern = true;
    }
    mustOpen ||= mayLeadOn && this.targets.mayBeInside(builder.tape, builder.at);
    if (this.nearMisses && !parent.isWhole) {
      this.nearMisses.see(parent, name);
      mustOpen ||= mayLeadOn && !mayEndPattern && this.nearMisses.mayBeInside();
    }
    mustOpen ||=
      this.options.refusesUnmatched === true && !mayEndPattern && !parent.isCovered && parent.matched.length === 0;
    if (!mustOpen && !isNamed && !parent.stores && (!parent.isVisited || this.offerToVisitor())) {
      this.options.observer?.passElement(parent, name);
      builder.skip();
      return null;
    }

    // Inside a long record, what no pattern names needs no frame.
    const inner = !mustOpen && !isNamed && parent.isWhole ? builder.pack() : null;
    if (inner) {
      this.checkSize(parent, inner);
      return null;
    }

    const offsetBefore = builder.offset;
    const offset = builder.tape.offsetAt(builder.at);
    const isWanted = !mustOpen && (mayEndPattern || parent.stores) && builder.isWholeOnTape;
    const { writtenName } = builder;
    const { tape, at } = builder;
    const endAt = tape.endOf(at);
    const whole = !isWanted ? null : this.options.skims && needsOnlyName ? builder.skim() : builder.pack();
    const frame = new Frame(parent, whole ?? builder.open(), writtenName);
    frame.offsetBefore = offsetBefore;
    frame.storedFrom = parent.stores ? parent.storedFrom : offset;
    this.takeSteps(parent, parent.active, frame, name);
    if (whole) {
      const event = this.finish(frame);
      const mayIntercept = event && !frame.invalid && !(parent.isWhole && this.options.visitor);
      if (mayIntercept && this.options.interceptor?.(tape, at, builder.scope, parent)) this.intercepted = frame;
      return event;
    }

    frame.endAt = endAt;
    builder.validation?.mark();
    this.takeErrors(frame);
    this.frame = this.subject = frame;
    if (this.options.visitor) this.visit(frame, this.options.visitor);
    this.checkSize(frame);
    if (this.options.refusesUnmatched && frame.active.length === 0 && frame.undecided.length === 0)
      this.checkMatched(frame);
    return frame.has("watch") ? "start" : null;
  }

  private offerToVisitor(): boolean {
    const { builder } = this;
    return (
      builder.isWholeOnTape &&
      builder.isNextValid() &&
      (this.options.visitor as Visitor).take(builder.tape, builder.at, builder.scope)
    );
  }

  /** Reopens an ancestor when resuming. The checkpoint stores its pattern state; that of implicitly kept elements is recomputed. */
  reenter(node: Node, written: string, steps: readonly Step<Handler>[]): Frame<Handler> {
    const parent = this.frame;
    const frame = new Frame(parent, this.builder.enter(node), written);
    const ofNeeds = parent.active.filter((step) => step.owner.need);
    this.takeSteps(parent, ofNeeds, frame, node.name);
    frame.active = [...steps, ...frame.active];
    frame.isVisited = parent.isVisited;
    this.frame = frame;
    return frame;
  }

  private takeSteps(
    parent: Frame<Handler>,
    steps: readonly Step<Handler>[],
    frame: Frame<Handler>,
    name: string,
  ): void {
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      if (step.isAnyDepth) frame.active = including(frame.active, step);
      if (!step.couldMatch(name)) continue;
      if (step.countsPositions) parent.counts ??= new Map();
      if (step.contentNeededAt >= 0) frame.undecided = including(frame.undecided, step);
      else if (!step.matches(frame.node, parent.counts)) continue;
      else if (!step.next) frame.matched = including(frame.matched, step);
      else {
        frame.active = including(frame.active, step.next);
        frame.isOnPath ||= !step.owner.need;
      }
    }
    frame.settle(parent);
  }

  private close(frame: Frame<Handler>): Event {
    this.builder.close();
    this.frame = frame.parent as Frame<Handler>;
    return this.finish(frame);
  }

  private finish(frame: Frame<Handler>): Event {
    this.checkSize(frame);
    this.takeErrors(frame);
    for (let index = 0; index < frame.undecided.length; index++) {
      const step = frame.undecided[index];
      // What an invalid record holds cannot be trusted to say that it is not wanted.
      const isInvalid = frame.invalid !== null && step.owner.role === "record";
      if (step.matches(frame.node, this.frame.counts) || isInvalid) frame.matched = including(frame.matched, step);
    }
    this.lateHeaders?.check(frame);
    if (frame.isVisited) this.options.visitor?.leave(frame.node);
    else if (frame.parent?.isVisited && !frame.has("record")) this.options.visitor?.whole(frame.node);
    if (
      frame.has("record") ||
      frame.has("watch") ||
      (this.options.reportsHolders && frame.hasRecords && frame.isWhole)
    ) {
      return this.hand(frame);
    }
    if (this.options.refusesUnmatched && (frame.parent?.parent || frame.active.length === 0)) this.checkMatched(frame);
    if (!frame.parent?.isWhole) this.options.observer?.leave(frame);
    this.retire(frame);
    return null;
  }

  private hand(frame: Frame<Handler>): Event {
    if (!this.options.reportsHolders)
      frame.node._flags |= !this.lateHeaders && !frame.parent?.stores ? RECORD | ALONE : RECORD;
    this.handed = this.subject = frame;
    frame.endAt = this.builder.at - END_SIZE;
    return "end";
  }

  private retire(frame: Frame<Handler>): void {
    const parent = frame.parent as Frame<Handler>;
    const isGone = frame.retire(parent);
    if (!isGone) parent.revision++;
    if (!isGone || frame.matched.length > 0 || frame.hasRecords) this.settle(parent);
    if (parent.stores)
      parent.storedFrom = isGone ? parent.storedFrom + this.builder.offset - frame.offsetBefore : frame.storedFrom;
  }

  private checkSize(frame: Frame<Handler>, node = frame.node): void {
    const { limits } = this.settings;
    if (frame.stores && this.builder.offset - frame.storedFrom > limits.recordBytes)
      throw errorAt(node, overLimit(limits, "recordBytes"));
  }

  private checkMatched(frame: Frame<Handler>): void {
    if (frame.matched.length > 0 || frame.isCovered || frame.isOnPath || frame.hasRecords || frame.hasKept) return;
    throw errorAt(
      frame.node,
      new XmlError(
        "ERR_XML_MAPPING",
        hinted`No pattern leads to the element ${quoted(frame.node.name)}, and ${option("unmatched")} is "fail"`,
      ),
    );
  }
}

export const errorAt = (node: Node, error: XmlError): XmlError => withPosition(error, node._errorDetails);

/** The step that the name can take, if there is just one. */
function onlyStepFor<Handler>(active: readonly Step<Handler>[], name: string): Step<Handler> | null {
  if (active.length === 1) return active[0].couldMatch(name) ? active[0] : null;
  let only: Step<Handler> | null = null;
  for (const step of active) {
    if (!step.couldMatch(name)) continue;
    if (only) return null;
    only = step;
  }
  return only;
}
