import { isPromise, type NodeHandler } from "../api/parse.js";
import { requireSimd } from "../backends/registry.js";
import type { Frame } from "../engine/match/frame.js";
import { stepsOf } from "../engine/match/matcher.js";
import { Matching } from "../engine/matching.js";
import type { Options } from "../engine/options/options.js";
import { validateOptions } from "../engine/options/settings.js";
import { badSource, originOf, type Source } from "../input/source.js";
import { toSelector } from "../selector/selector.js";
import { Scope } from "../tree/scope.js";
import { badOption, quoted } from "../util/errors.js";
import { FLAG, isObject } from "../util/option-rules.js";
import { onDemand } from "../util/runtime/on-demand.js";
import { Backlog } from "./backlog.js";
import { type Destination, type DestinationOptions, Output, openerOf } from "./destination.js";

/** For each pattern, a function that changes the element, replaces it, or releases it to delete it. */
export type Edits = Readonly<Record<string, NodeHandler>>;

/** The options of `rewrite`. */
export interface RewriteOptions extends Omit<Options, "stripNamespaces" | "onBroken">, DestinationOptions {}

const editing = onDemand("rewrite", () => import("./editing.js"));

/**
 * Copies the source to the destination byte for byte, but for what the edits change.
 * @example
 * await rewrite("books.xml", "new.xml", { book: (book) => book.setAttr("checked", "yes") });
 */
export async function rewrite(
  source: Source,
  destination: Destination,
  edits: Edits,
  options: RewriteOptions = {},
): Promise<void> {
  const settings = validateOptions(options, {
    end: FLAG,
    stripNamespaces: ["false for rewrite", (value) => value === false],
  });
  requireSimd(settings.backend, "rewrite");
  if (!isObject(edits)) throw badOption("The edits must be an object of patterns and functions");
  const rules = Object.entries(edits).map(([pattern, handler]) => {
    if (typeof handler !== "function") throw badOption(`The edit for ${quoted(pattern)} must be a function`);
    return { role: "record", handler, pattern } as const;
  });
  const steps = rules.flatMap((rule, id) => stepsOf(toSelector(rule.pattern), rule, id, settings));
  // A `reading` of its own tells this document's elements from any that an edit brings in.
  const { whitespace, selectorNamespaces, reading } = settings.scope;
  const scope = new Scope(whitespace, selectorNamespaces, { ...reading });
  const origin = originOf(source);
  const output = new Output(openerOf(destination, options));
  const backlog = new Backlog(output);
  let documents = 0;
  const { pump, matcher } = new Matching<NodeHandler>(origin, { ...settings, scope }, steps, {
    reportsHolders: true,
    cannotRecover: true,
    listener: backlog,
    onDocument() {
      if (++documents > 1)
        throw badSource("The source has several documents, and rewrite writes one; call it for each");
    },
  });
  const { builder } = pump;

  // A match inside a match is edited first, but not until the outer one is read and its original is noted.
  const due: Frame<NodeHandler>[] = [];
  try {
    // The source comes first, since a stream that failed while the code loaded would have nobody listening.
    await pump.fill();
    const { KeptWatch, replace, Snapshot } = await editing();
    const kept = new KeptWatch();
    await pump.drive(async () => {
      const { frame } = matcher;
      backlog.copy(frame.isWhole ? frame.storedFrom : (builder.tape.nameTable.origin?.offset ?? 0));
      while (matcher.next()) {
        const { subject } = matcher;
        if (subject.invalid) throw subject.invalid;
        due.push(subject);
        if (subject.parent?.isWhole) continue;
        kept.note(subject.node);
        const snapshot = new Snapshot(subject.node);
        for (const { node, matched } of due.splice(0)) {
          for (const rule of rules) {
            settings.signal?.throwIfAborted();
            const result = matched.some((step) => step.owner === rule) && rule.handler(node);
            if (isPromise(result)) await pump.unlessAborted(result);
          }
        }
        replace(snapshot, subject.node, builder.offset, backlog, output, settings.multiple);
        kept.checkIfDue(builder.offset);
        if (output.isFull) await pump.unlessAborted(output.flushAhead());
      }
      if (output.isFull) await pump.unlessAborted(output.flushAhead());
      return false;
    });
    kept.check();
    backlog.copy(Number.POSITIVE_INFINITY);
    // The source is closed first, since it may be the file that is replaced.
    await pump.close();
    await pump.unlessAborted(output.commit());
  } catch (error) {
    await Promise.all([pump.close(), output.discard(error)]);
    throw error;
  }
}
