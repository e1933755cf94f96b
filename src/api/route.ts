import type { Frame, Rule, Step } from "../engine/match/frame.js";
import { type Event, stepsOf } from "../engine/match/matcher.js";
import { Matching } from "../engine/matching.js";
import type { Options } from "../engine/options/options.js";
import { type Settings, validateOptions } from "../engine/options/settings.js";
import { originOf, type Source } from "../input/source.js";
import { lastStepOf } from "../selector/pattern.js";
import { toSelector } from "../selector/selector.js";
import { selectorError } from "../selector/syntax.js";
import type { Node } from "../tree/node.js";
import { badOption, quoted } from "../util/errors.js";
import { checkOptions, FUNCTION, type Optional, oneOf } from "../util/option-rules.js";
import { isPromise, type NodeHandler } from "./parse.js";

/** What a `start` handler returns to pass over the element. */
export const SKIP: unique symbol = Symbol.for("xml-node-stream.skip");

interface AllEventHandlers {
  /** Sees the attributes. It may return `SKIP`. */
  start(node: Node): unknown;
  /** Gets all text below the element, in untrimmed pieces. Nothing inside the element is then stored. */
  text(piece: string, node: Node): unknown;
  end(node: Node): unknown;
}

/** Handlers for an element that is too large to be built whole. */
export interface EventHandlers extends Optional<AllEventHandlers> {}

/** For each pattern, a function that gets the complete element, or handlers for its events. */
export type Routes = Readonly<Record<string, NodeHandler | EventHandlers>>;

/** The options of `route`. */
export interface RouteOptions extends Options {
  /** `"fail"` refuses an element that no pattern leads to. */
  unmatched?: "ignore" | "fail" | undefined;
}

function stepsOfRoute(pattern: string, handler: Routes[string], id: number, settings: Settings): Step<EventHandlers>[] {
  const selector = toSelector(pattern);
  if (typeof handler === "function")
    return stepsOf(selector, { role: "record", handler: { end: handler } }, id, settings);
  if (typeof handler !== "object" || handler === null)
    throw badOption(`The handler for ${quoted(pattern)} must be a function or { start, text, end }`);
  // An instance of a class may have fields of its own.
  if (Object.getPrototypeOf(handler) === Object.prototype)
    checkOptions(handler, { start: FUNCTION, text: FUNCTION, end: FUNCTION });

  const { start, text, end } = handler;
  const steps = stepsOf(selector, { role: "watch", handler, hearsText: !!text, builds: !!end && !text }, id, settings);
  const late = steps.map(lastStepOf).find((step) => step.contentNeededAt >= 0);
  if (!late) return steps;
  if (!start && !text) return stepsOf(selector, { role: "record", handler }, id, settings);
  throw selectorError(
    pattern,
    late.contentNeededAt,
    "This would have to look ahead: `start` and `text` run before the content is known. Test attributes only, or use a function as the handler",
  );
}

type Call = readonly [Rule<EventHandlers>, Node];

/** The rules that the element has matched, each once, in the order in which they were given. */
function callsOn(frame: Frame<EventHandlers>, order: readonly Rule<EventHandlers>[]): Call[] {
  return order.filter((rule) => frame.matched.some((step) => step.owner === rule)).map((rule) => [rule, frame.node]);
}

function call(event: Event, [{ handler }, node]: Call, text: string): unknown {
  return event === "start"
    ? handler.start?.(node)
    : event === "text"
      ? handler.text?.(text, node)
      : handler.end?.(node);
}

/**
 * Reads the source once, and calls each pattern's handler for the elements that match it.
 * @example
 * await route("shop.xml", { customer: saveCustomer, order: saveOrder });
 */
export async function route(source: Source, routes: Routes, options?: RouteOptions): Promise<void> {
  const settings = validateOptions(options, { unmatched: oneOf("ignore", "fail"), onBroken: FUNCTION });
  if (typeof routes !== "object" || routes === null)
    throw badOption("The routes must be an object of patterns and their handlers");
  const steps = Object.entries(routes).flatMap(([pattern, handler], id) =>
    stepsOfRoute(pattern, handler, id, settings),
  );
  const rules = [...new Set(steps.map((step) => step.owner))];
  const matching = new Matching(originOf(source), settings, steps, {
    refusesUnmatched: options?.unmatched === "fail",
    onBroken: options?.onBroken,
  });
  const { pump, matcher } = matching;
  try {
    await pump.drive(async () => {
      for (let event = matching.next(); event; event = matching.next()) {
        if (event === "broken") {
          await pump.unlessAborted(Promise.resolve(matching.reportBroken()));
          continue;
        }
        const { subject, text } = matcher;
        if (event === "end" && subject.invalid) {
          if (!options?.onInvalid) throw subject.invalid;
          await pump.unlessAborted(Promise.resolve(options.onInvalid(subject.invalid, subject.node)));
          continue;
        }
        const calls =
          event === "text"
            ? subject.listeners.flatMap((listener) => callsOn(listener, rules))
            : callsOn(subject, rules);
        for (const next of calls) {
          settings.signal?.throwIfAborted();
          let result = call(event, next, text);
          if (isPromise(result)) result = await pump.unlessAborted(result);
          if (result === SKIP && event === "start") matcher.skip(next[0]);
        }
      }
      return false;
    });
  } finally {
    await pump.close();
  }
}
