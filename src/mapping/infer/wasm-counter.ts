// Counts tapes in Wasm (assembly/index.ts). The Wasm counter is a cache in front of the path statistics: it counts what
// it has met before, and asks JavaScript about the rest. So it needs no fallback, and the rules for paths and types
// exist only once.

import { NO_NAME_TABLE } from "../../backends/tape/name-table.js";
import type { Tape } from "../../backends/tape/tape.js";
import { NO_TAPE } from "../../tree/builder.js";
import type { Scope } from "../../tree/scope.js";
import { isSetting } from "../../util/grammar.js";
import { MIB } from "../../util/limits.js";
import { fromBase64 } from "../../util/runtime/node.js";
import { BINARY } from "./binary.generated.js";
import { IS_MARKUP, IS_MIXED, IS_TEXT, IS_UNSEEN, RECURS, REPEATS } from "./counter-flags.js";
import { type AttributeCount, PathCount } from "./path-count.js";
import type { PathStatistics } from "./path-statistics.js";
import { ScopeNumbers } from "./scope-numbers.js";
import type { TapeCounter } from "./tape-counter.js";

/** The exports of assembly/index.ts, where booleans and paths are numbers. */
interface Exports {
  setUp(maxPaths: number, maxElements: number, trims: number): number;
  useTape(wordsAddress: number, textAddress: number, stripsNamespaces: number, hasSettings: number): void;
  forgetAll(): void;
  topPath(): number;
  newPath(): number;
  addFlags(path: number, flags: number): void;
  flagsOf(path: number): number;
  countOf(path: number): number;
  valuesOf(path: number): number;
  mixedTextsOf(path: number): number;
  begin(scope: number): void;
  count(first: number, end: number, textFrom: number, textTo: number): number;
}

const PAGE = 65536;
/** Enough for the paths and any ordinary tape. Once a memory has grown, V8 checks every typed array at every read. */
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
  private readonly statistics: PathStatistics;
  private readonly memory = new WebAssembly.Memory({ initial: INITIAL_MEMORY / PAGE });
  private readonly wasm: Exports;
  private readonly tapeAddress: number;
  private readonly ids = new Map<PathCount | AttributeCount, number>();
  private readonly paths = new Map<number, PathCount | AttributeCount>();
  private tape = NO_TAPE;
  private nameTable = NO_NAME_TABLE;
  private readonly scopes = new ScopeNumbers();
  private topScope: Scope | null = null;
  private topNumber = 0;
  /** How many of the table's names have been looked at, and whether one of them changes the scope. */
  private namesSeen = 0;
  private hasSettings = false;

  /** Null where there is no WebAssembly. `limit` is a number of elements. */
  static create(statistics: PathStatistics, limit: number): WasmCounter | null {
    if (compiled === undefined) compiled = compile();
    return compiled && new WasmCounter(compiled, statistics, limit);
  }

  private constructor(module: WebAssembly.Module, statistics: PathStatistics, limit: number) {
    this.statistics = statistics;
    const imports = { env: { memory: this.memory }, host: this.host() };
    this.wasm = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    this.tapeAddress = this.wasm.setUp(
      statistics.maxCounts,
      Math.min(limit, Number.MAX_SAFE_INTEGER),
      +statistics.trims,
    );
    this.paths.set(this.wasm.topPath(), statistics.top);
  }

  begin(): void {
    this.statistics.begin();
    const { scope } = this.statistics.top;
    if (this.scopes.isFull) {
      this.scopes.clear();
      this.wasm.forgetAll();
      this.topScope = null;
    }
    if (scope !== this.topScope) this.topNumber = this.scopes.ofTop(scope);
    this.topScope = scope;
    this.wasm.begin(this.topNumber);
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
      path.mixedTexts += wasm.mixedTextsOf(id);
      path.repeats ||= (wasm.flagsOf(id) & REPEATS) !== 0;
      path.recurs ||= (wasm.flagsOf(id) & RECURS) !== 0;
    }
  }

  private load(tape: Tape): void {
    const { memory, tapeAddress, wasm } = this;
    const { nameTable } = tape;
    const textAddress = tapeAddress + tape.words.byteLength;
    const lacking = textAddress + tape.textEnd * 2 - memory.buffer.byteLength;
    if (lacking > 0) memory.grow(Math.ceil(lacking / PAGE));
    new Int32Array(memory.buffer, tapeAddress, tape.length).set(tape.words);
    tape.copyText(new Uint16Array(memory.buffer, textAddress, tape.textEnd));
    // The Wasm cache is keyed by name numbers, and depends on the DTD.
    if (nameTable.names !== this.nameTable.names || nameTable.attributeRules !== this.nameTable.attributeRules) {
      wasm.forgetAll();
      this.namesSeen = 0;
      this.hasSettings = [...(nameTable.attributeRules?.values() ?? [])].some((rules) =>
        [...rules.keys()].some(isSetting),
      );
    }
    while (this.namesSeen < nameTable.names.length)
      if (isSetting(nameTable.names[this.namesSeen++])) this.hasSettings = true;
    wasm.useTape(tapeAddress, textAddress, +(nameTable.elementNames !== nameTable.names), +this.hasSettings);
    this.tape = tape;
    this.nameTable = nameTable;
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
        ? (path.isMixed ? IS_MIXED : 0) | (path.isUnseen ? IS_UNSEEN : 0)
        : path.isMarkup
          ? IS_MARKUP
          : 0;
    // The first value is the sample.
    this.wasm.addFlags(id, flags | (path.values.isText && path.values.count > 0 ? IS_TEXT : 0));
  }

  /** The imports that assembly/host.ts declares. */
  private host(): WebAssembly.ModuleImports {
    const { statistics, paths, scopes } = this;
    const element = (id: number) => paths.get(id) as PathCount;
    return {
      childOf: (parent: number, previous: number, name: number, scope: number) => {
        const canonical = statistics.nameOf(this.nameTable.elementNames[name], scopes.scopeOf(scope), false);
        return this.idOf(statistics.childOf(element(parent), previous ? element(previous) : null, canonical));
      },
      attributeOf: (path: number, name: number, scope: number) => {
        const canonical = statistics.nameOf(this.nameTable.names[name], scopes.scopeOf(scope), true);
        return this.idOf(statistics.attributeOf(element(path), canonical));
      },
      mayChangeScope: (name: number) => {
        const { names, attributeRules } = this.nameTable;
        return isSetting(names[name]) || [...(attributeRules?.get(names[name])?.keys() ?? [])].some(isSetting);
      },
      scopeInside: (parent: number, outer: number, start: number) =>
        scopes.inside(outer, this.tape.attributesAt(start), element(parent).depth + 1),
      protect: () => statistics.protect(),
      hasAttributeRules: (name: number) => this.nameTable.attributeRules?.has(this.nameTable.names[name]) ?? false,
      addAttributes: (path: number, start: number, scope: number) =>
        statistics.attributeList(this.tape.attributesAt(start), element(path), scopes.scopeOf(scope)),
      addAttributeValue: (id: number, from: number, to: number) => {
        const attribute = paths.get(id) as AttributeCount;
        statistics.addAttributeValue(attribute, this.tape.slice(from, to), 0, to - from);
        this.showFlags(id, attribute);
      },
      addText: (from: number, to: number) => statistics.text(this.tape.slice(from, to), 0, to - from),
      endText: (id: number, isLeaf: number) => {
        statistics.endText(id ? element(id) : null, isLeaf !== 0);
        if (id) this.showFlags(id, element(id));
      },
    };
  }
}
