// Counts tapes in Wasm (assembly/index.ts), which is a cache in front of the census: it counts what it has met before,
// and asks the census about the rest. So it never has to give up, and the rules for paths and types exist only once.

import { MIB } from "../base/limits.js";
import { fromBase64 } from "../runtime/node.js";
import { NO_LEGEND } from "../tape/legend.js";
import type { Tape } from "../tape/tape.js";
import { NO_TAPE } from "../tree/builder.js";
import { BINARY } from "./binary.generated.js";
import type { Census } from "./census.js";
import { IS_MARKUP, IS_PROSE, IS_TEXT, IS_UNSEEN, RECURS, REPEATS } from "./counter-flags.js";
import { type AttributeCount, PathCount } from "./path-count.js";
import type { TapeCounter } from "./tape-counter.js";

/** assembly/index.ts, where booleans and paths are numbers. */
interface Exports {
  setUp(maxPaths: number, maxElements: number, trims: number): number;
  useTape(wordsAddress: number, textAddress: number, stripsNamespaces: number): void;
  forgetAll(): void;
  topPath(): number;
  newPath(): number;
  addFlags(path: number, flags: number): void;
  flagsOf(path: number): number;
  countOf(path: number): number;
  valuesOf(path: number): number;
  begin(): void;
  count(first: number, end: number, textFrom: number, textTo: number): number;
}

const PAGE = 65536;
/** For the paths and any ordinary tape: once a memory has grown, V8 checks every typed array at every read. */
const INITIAL_MEMORY = 8 * MIB;

let compiled: WebAssembly.Module | null | undefined;

function compile(): WebAssembly.Module | null {
  try {
    return new WebAssembly.Module(fromBase64(BINARY));
  } catch {
    // No WebAssembly, or a content security policy against it.
    return null;
  }
}

export class WasmCounter implements TapeCounter {
  private readonly census: Census;
  private readonly memory = new WebAssembly.Memory({ initial: INITIAL_MEMORY / PAGE });
  private readonly wasm: Exports;
  private readonly tapeAddress: number;
  private readonly ids = new Map<PathCount | AttributeCount, number>();
  private readonly paths = new Map<number, PathCount | AttributeCount>();
  private tape = NO_TAPE;
  private legend = NO_LEGEND;

  /** Null where there is no WebAssembly. `limit` is a number of elements. */
  static create(census: Census, limit: number): WasmCounter | null {
    if (compiled === undefined) compiled = compile();
    return compiled && new WasmCounter(compiled, census, limit);
  }

  private constructor(module: WebAssembly.Module, census: Census, limit: number) {
    this.census = census;
    const imports = { env: { memory: this.memory }, host: this.host() };
    this.wasm = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    this.tapeAddress = this.wasm.setUp(census.maxCounts, Math.min(limit, Number.MAX_SAFE_INTEGER), +census.trims);
    this.paths.set(this.wasm.topPath(), census.top);
  }

  begin(): void {
    this.census.begin();
    this.wasm.begin();
  }

  count(tape: Tape, first: number, end: number, textFrom: number, textTo: number): boolean {
    if (tape !== this.tape) this.load(tape);
    return this.wasm.count(first, end, textFrom, textTo) !== 0;
  }

  finish(): void {
    const { wasm } = this;
    for (const [path, id] of this.ids) {
      path.count += wasm.countOf(id);
      path.values.count += wasm.valuesOf(id);
      if (!(path instanceof PathCount)) continue;
      path.repeats ||= (wasm.flagsOf(id) & REPEATS) !== 0;
      path.recurs ||= (wasm.flagsOf(id) & RECURS) !== 0;
    }
  }

  private load(tape: Tape): void {
    const { memory, tapeAddress, wasm } = this;
    const { legend } = tape;
    const textAddress = tapeAddress + tape.words.byteLength;
    const lacking = textAddress + tape.textEnd * 2 - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE));
    new Int32Array(memory.buffer, tapeAddress, tape.length).set(tape.words);
    tape.copyText(new Uint16Array(memory.buffer, textAddress, tape.textEnd));
    wasm.useTape(tapeAddress, textAddress, +(legend.elementNames !== legend.names));
    // What it remembers is by the numbers of names, and depends on the DTD.
    if (legend.names !== this.legend.names || legend.attributeRules !== this.legend.attributeRules) wasm.forgetAll();
    this.tape = tape;
    this.legend = legend;
  }

  private idOf(path: PathCount | AttributeCount): number {
    let id = this.ids.get(path);
    if (id === undefined) {
      id = this.wasm.newPath();
      this.ids.set(path, id);
      this.paths.set(id, path);
      this.showFlags(id, path);
    }
    return id;
  }

  private showFlags(id: number, path: PathCount | AttributeCount): void {
    const flags =
      path instanceof PathCount
        ? (path.isProse ? IS_PROSE : 0) | (path.isUnseen ? IS_UNSEEN : 0)
        : path.isMarkup
          ? IS_MARKUP
          : 0;
    this.wasm.addFlags(id, flags | (path.values.isText ? IS_TEXT : 0));
  }

  /** assembly/host.ts */
  private host(): WebAssembly.ModuleImports {
    const { census, paths } = this;
    const element = (id: number) => paths.get(id) as PathCount;
    return {
      childOf: (parent: number, previous: number, name: number) =>
        this.idOf(census.childOf(element(parent), previous ? element(previous) : null, this.legend.elementNames[name])),
      attributeOf: (path: number, name: number) =>
        this.idOf(census.attributeOf(element(path), this.legend.names[name])),
      hasAttributeRules: (name: number) => this.legend.attributeRules?.has(this.legend.names[name]) ?? false,
      addAttributes: (path: number, start: number) =>
        census.attributeList(this.tape.attributesAt(start), element(path)),
      addAttributeValue: (id: number, from: number, to: number) => {
        const attribute = paths.get(id) as AttributeCount;
        census.addAttributeValue(attribute, this.tape.slice(from, to), 0, to - from);
        this.showFlags(id, attribute);
      },
      addText: (from: number, to: number) => census.text(this.tape.slice(from, to), 0, to - from),
      endText: (id: number, isLeaf: number) => {
        census.endText(id ? element(id) : null, isLeaf !== 0);
        if (id) this.showFlags(id, element(id));
      },
    };
  }
}
