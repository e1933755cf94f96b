// `outline` gives a document's path statistics as plain data, for a first look at an unknown document.

import type { ParseOptions } from "../../engine/options/options.js";
import { validateOptions } from "../../engine/options/settings.js";
import { originOf, type Source } from "../../input/source.js";
import { AMOUNT } from "../../util/option-rules.js";
import { countDocuments } from "./counting.js";
import { type AttributeCount, OTHERS, type PathCount } from "./path-count.js";
import { PathStatistics, type Room } from "./path-statistics.js";
import { type SuggestedRecords, suggestRecords } from "./suggestion.js";
import { SAMPLE_LENGTH } from "./values.js";

/** The options of `outline`. */
export interface OutlineOptions extends ParseOptions {
  /** Reading stops after this many elements. */
  limit?: number | undefined;
}

/** The statistics of one attribute in an `Outline`. */
export interface OutlineAttribute {
  /** `"…"` stands for all the names that there was no room for. */
  readonly name: string;
  readonly count: number;
  /** The beginning of the first value that is not blank, or `""`. */
  readonly sample: string;
}

/** All the elements on one path. */
export interface OutlineElement extends OutlineAttribute {
  readonly attributes: readonly OutlineAttribute[];
  readonly children: readonly OutlineElement[];
}

/** What `outline` gives: a document's paths, with statistics for each. */
export interface Outline {
  /** One for each name that a root element has. */
  readonly roots: readonly OutlineElement[];
  /** What looks like the records. */
  readonly records: SuggestedRecords;
  /** False if reading stopped at `limit`. */
  readonly isComplete: boolean;
}

const ROOM: Room = { paths: 2000, children: 100, attributes: 40 };

function describe({ name, count, values }: AttributeCount | PathCount): OutlineAttribute {
  const characters = name === OTHERS ? [] : [...values.sample];
  const shown = characters.length > SAMPLE_LENGTH ? [...characters.slice(0, SAMPLE_LENGTH - 1), "…"] : characters;
  return { name, count, sample: shown.join("") };
}

function elementsBelow(parent: PathCount): OutlineElement[] {
  return [...parent.children.values()].map((path) =>
    path.name === OTHERS
      ? { ...describe(path), attributes: [], children: [] }
      : { ...describe(path), attributes: [...path.attributes.values()].map(describe), children: elementsBelow(path) },
  );
}

export async function outline(source: Source, options: OutlineOptions = {}): Promise<Outline> {
  const settings = validateOptions(options, { limit: AMOUNT });
  const statistics = new PathStatistics(ROOM, true);
  const isComplete = await countDocuments(originOf(source), settings, statistics, { limit: options.limit ?? Infinity });
  return { roots: elementsBelow(statistics.top), records: suggestRecords(statistics.top, isComplete), isComplete };
}
