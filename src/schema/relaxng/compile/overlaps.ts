// Sections 7.3 and 7.4: whether two parts of a group or an interleave can take the same name.

import { type Name, nameOf, namespaceWords, shown } from "../../names.js";
import { contains, type NameClass } from "../terms.js";

/** No real name or namespace is written like this, so it stands for all that the schema does not mention. */
const OTHER = "\0";

interface Wildcard {
  readonly names: NameClass;
  readonly samples: readonly Name[];
}

/** If two classes share any name, they share a sample of one of them. */
function samplesOf(names: NameClass): Name[] {
  if (names.kind === "name") return [names.name];
  if (names.kind === "choice") return names.choices.flatMap(samplesOf);
  const own = nameOf(names.kind === "nsName" ? names.uri : OTHER, OTHER);
  return names.except ? [own, ...samplesOf(names.except)] : [own];
}

export function sampleWords(sample: Name): string {
  if (sample.local !== OTHER) return `the name ${shown(sample, "")}`;
  return sample.uri === OTHER ? "any name" : `any name in ${namespaceWords(sample.uri)}`;
}

/** The union of some name classes, none of which is a choice. */
export class NameSet {
  private readonly singles = new Map<string, Name>();
  private readonly wildcards: Wildcard[] = [];
  private readonly spend: (steps: number) => void;

  constructor(spend: (steps: number) => void) {
    this.spend = spend;
  }

  add(names: NameClass): void {
    if (names.kind === "name") this.singles.set(names.name.key, names.name);
    else this.wildcards.push({ names, samples: samplesOf(names) });
  }

  /** A name that is both here and in `names`. */
  sharedWith(names: NameClass): Name | undefined {
    if (names.kind === "name" && this.singles.has(names.name.key)) return names.name;
    const samples = samplesOf(names);
    this.spend(samples.length);
    for (const other of this.wildcards) {
      const candidates = names.kind === "name" ? samples : [...samples, ...other.samples];
      this.spend(candidates.length * (samples.length + other.samples.length));
      const shared = candidates.find((name) => contains(names, name) && contains(other.names, name));
      if (shared) return shared;
    }
    if (names.kind === "name") return undefined;
    this.spend(this.singles.size * samples.length);
    return [...this.singles.values()].find((name) => contains(names, name));
  }
}
