import { placed, type XmlError } from "../../errors.js";
import { checkTextBytes, LONGEST_STRING, tooLongForAString } from "../../limits.js";
import { after, BEGINNING, moved, type Position } from "../../position.js";
import { Amplification, LEAST_MARKUP_COST } from "../../prolog/amplification.js";
import { NEEDS_MORE, type Prolog } from "../../prolog/prolog.js";
import { checkNesting, unbalancedEntity, undefinedEntity } from "../../prolog/references.js";
import { toUtf8 } from "../../runtime/node.js";
import { instructionOf, type Remark } from "../../tape/remark.js";
import { Tape } from "../../tape/tape.js";
import { decodeUtf8, decodeValid } from "../../utf8.js";
import { badBytes, truncated } from "../faults.js";
import { isWorthRescanning, legendOf, Scanner, type ScanSettings } from "../scanner.js";
import { faultOf } from "./faults.js";
import { type Host, Machine } from "./machine.js";
import { MORE, OK, PAUSED, PROLOG, REFUSED, UNDEFINED_ENTITY } from "./status.js";

/** Small enough that a window's input, text and tape stay in the processor's cache. */
const WINDOW = 64 * 1024;
/** Scanned bytes that stay before the window, to look back at. */
const HISTORY = 256;
const NO_HISTORY = new Uint8Array(HISTORY);
/** An entity's longer text ends the tape, so that no window swells. */
const LONGEST_INLINE_ENTITY = 256;
const GREATER_THAN = 0x3e;

/** An entity with markup, while it is scanned. Its bytes lie in the input region after the document's. */
interface OpenEntity {
  readonly name: string;
  readonly position: Position;
  readonly floor: number;
  readonly end: number;
  at: number;
}

/** Feeds the Wasm scanner a window at a time, and does for it what needs the DTD. */
export class SimdScanner extends Scanner implements Host {
  private readonly prolog: Prolog;
  private readonly machine: Machine;
  private readonly amplification: Amplification;
  private readonly entities: OpenEntity[] = [];
  /** The entity that the running scan has paused for. Copying it in could move the input under that scan. */
  private entered: { name: string; replacement: string; position: Position } | null = null;

  /** The input region holds the document up to `filled`, and is scanned up to `at`, which is at `position`. */
  private at = HISTORY;
  private filled = HISTORY;
  private position = BEGINNING;
  /** The length of the unfinished token that the last scan stopped at. */
  private held = 0;
  private status = MORE;
  /** A cut tag is scanned again. Its repairs and entities count only once, which is up to here. */
  private reportedOffset = -1;
  /** The comments and instructions of the running scan, and the start of one that is cut. */
  private remarks: Remark[] = [];
  private cutRemark = "";

  constructor(settings: ScanSettings, prolog: Prolog) {
    super(settings);
    this.prolog = prolog;
    this.amplification = new Amplification(settings.limits);
    this.machine = Machine.acquire(this);
    const { depth, attributes, nameBytes, textBytes } = settings.limits;
    const fit = (limit: number) => Math.min(limit, 2 ** 30);
    this.machine.wasm.reset(
      +settings.recover,
      +settings.multiple,
      fit(depth),
      fit(attributes),
      fit(nameBytes),
      fit(textBytes),
    );
    this.machine.wasm.keepRemarks(+settings.comments, +settings.instructions);
    this.machine.putInput(NO_HISTORY, 0);
  }

  close(): void {
    this.machine.release();
  }

  override resume(position: Position, open: readonly string[]): void {
    this.position = position;
    this.machine.restart(open, 1, this.free);
  }

  override goOnFrom(position: Position, open: readonly string[], before: Uint8Array): void {
    this.fault = this.ending = this.entered = null;
    this.entities.length = this.held = 0;
    this.at = this.filled = HISTORY;
    this.status = MORE;
    this.cutRemark = "";
    this.machine.wasm.leaveSection();
    this.machine.putInput(before, HISTORY - before.length);
    this.position = position;
    this.machine.restart(open, this.machine.wasm.roots() || 1, this.free);
  }

  override bytesBefore(offset: number, length: number): Uint8Array {
    const end = this.at - (this.position.offset - offset);
    return this.machine.input(end - length, end);
  }

  read(): Tape | null {
    while (true) {
      if (this.fault) throw this.fault;
      const entity = this.entities[this.entities.length - 1];
      if (this.status === PROLOG) this.readProlog();
      if (!entity && this.status === MORE && !this.refill()) break;
      const tape = entity ? this.scanEntity(entity) : this.scanDocument();
      if (tape) return tape;
    }
    if (this.ending === "whole") this.checkEnd();
    return null;
  }

  /** Copies input in until a scan is worth trying. */
  private refill(): boolean {
    const { machine } = this;
    while (this.hasInput) {
      if (this.at > HISTORY) {
        machine.moveInput(this.at - HISTORY, this.filled, 0);
        this.filled -= this.at - HISTORY;
        this.at = HISTORY;
      }
      const window = this.takeInput(WINDOW);
      machine.putInput(window, this.filled);
      this.filled += window.length;
      const available = this.filled - this.at;
      if (this.held === 0 || available > LONGEST_STRING) return true;
      if (isWorthRescanning(this.held, available, window.includes(GREATER_THAN))) return true;
    }
    return this.ending !== null && this.filled - this.at > this.held;
  }

  private scan(from: number, to: number, floor: number): number {
    const { machine } = this;
    // Not while a long tag is being tried again, whose names would only be entered anew.
    if (this.held < WINDOW && machine.names.isFull) machine.restart(machine.openNames, machine.wasm.roots(), this.free);
    this.remarks = [];
    return machine.wasm.scan(from, to, floor);
  }

  /** Where the input region is unused, past the zeros that a scan writes after its end. */
  private get free(): number {
    return (this.entities[this.entities.length - 1]?.end ?? this.filled) + 32;
  }

  private scanDocument(): Tape | null {
    const { wasm } = this.machine;
    const origin = this.position;
    this.status = this.scan(this.at, this.filled, 0);
    this.settle(this.status);
    this.position = this.here();
    this.at += wasm.scannedBytes();
    this.held = this.filled - this.at;
    if (this.status === MORE && this.held > LONGEST_STRING) this.fault = placed(tooLongForAString(), this.position);
    return this.finishTape(origin, false);
  }

  private scanEntity(entity: OpenEntity): Tape | null {
    const { wasm } = this.machine;
    const status = this.scan(entity.at, entity.end, entity.floor);
    this.settle(status);
    entity.at += wasm.scannedBytes();
    if (status === MORE) {
      this.entities.pop();
      const isBalanced = entity.at === entity.end && wasm.depth() === entity.floor && !wasm.inSection();
      if (!isBalanced) this.fault = placed(unbalancedEntity(entity.name), entity.position);
    }
    return this.finishTape(entity.position, true);
  }

  /** Notes the fault, if the scan stopped at one. */
  private settle(status: number): void {
    if (status > REFUSED) this.fault = this.faultHere(status);
    else checkTextBytes(this.settings.limits, this.cutRemark.length, this.position);
  }

  private finishTape(origin: Position, isEntity: boolean): Tape | null {
    const { machine } = this;
    if (this.entered) {
      const { name, replacement, position } = this.entered;
      const bytes = toUtf8(replacement);
      const at = this.free;
      machine.putInput(bytes, at);
      this.entities.push({ name, position, floor: machine.wasm.depth(), at, end: at + bytes.length });
      this.entered = null;
    }
    if (machine.wasm.tapeLength() === 0 && machine.wasm.textLength() === 0) return null;
    return new Tape(
      machine.words(),
      machine.text(),
      legendOf(machine.names, this.prolog.dtd, this.settings, origin, isEntity, this.remarks),
    );
  }

  /** The place that the running or just ended scan has reached. */
  private here(): Position {
    const { wasm } = this.machine;
    return (
      this.entities[0]?.position ??
      moved(this.position, wasm.scannedBytes(), wasm.scannedLines(), wasm.scannedColumns())
    );
  }

  private faultHere(status: number): XmlError {
    const { machine } = this;
    const entity = this.entities[this.entities.length - 1];
    const from = (entity?.at ?? this.at) + machine.wasm.scannedBytes();
    const ahead = decodeUtf8(machine.input(from, Math.min(from + 100, entity?.end ?? this.filled)));
    const depth = machine.wasm.depth();
    const open = depth > 0 ? machine.names.written[machine.wasm.openName(depth - 1)] : "";
    return placed(faultOf(status, ahead, open, this.settings.limits), this.here());
  }

  private isNews(position: Position): boolean {
    if (this.entities.length > 0) return true;
    const isNews = position.offset > this.reportedOffset;
    if (isNews) this.reportedOffset = position.offset;
    return isNews;
  }

  repaired(fault: number): void {
    if (this.isNews(this.here())) this.repairs.push(this.faultHere(fault));
  }

  remark(from: number, isComment: boolean, isWhole: boolean): number {
    const window = this.machine.text();
    const text = this.cutRemark + window.slice(from, window.length);
    this.cutRemark = isWhole ? "" : text;
    return isWhole ? this.remarks.push(isComment ? { target: null, text } : instructionOf(text)) - 1 : -1;
  }

  expand(name: string, inAttribute: boolean): number {
    const { dtd } = this.prolog;
    const position = this.here();
    try {
      if (!dtd?.defines(name)) {
        if (this.settings.recover) return UNDEFINED_ENTITY;
        throw undefinedEntity(name);
      }
      const text = inAttribute ? dtd.attributeText(name) : dtd.contentText(name);
      const cost = text?.length ?? Math.max(dtd.replacementOf(name).length, LEAST_MARKUP_COST);
      if (this.isNews(position)) this.amplification.charge(cost, position.offset);
      if (text === null) return this.enter(name, dtd.replacementOf(name), position);
      if (this.machine.wasm.textLength() + text.length > LONGEST_STRING) throw tooLongForAString();
      this.machine.appendText(text);
      return inAttribute || text.length <= LONGEST_INLINE_ENTITY ? OK : PAUSED;
    } catch (error) {
      this.fault = placed(error, position);
      return REFUSED;
    }
  }

  /** Has the entity scanned next. */
  private enter(name: string, replacement: string, position: Position): number {
    checkNesting(
      name,
      this.entities.map((entity) => entity.name),
    );
    this.entered = { name, replacement, position };
    return PAUSED;
  }

  /** Gives the prolog reader more and more of the input, since a declaration is short and a DOCTYPE may not be. */
  private readProlog(): void {
    const { machine, prolog } = this;
    if (machine.wasm.hasMisc()) prolog.noteMisc();
    for (let size = 128; ; size *= 8) {
      const { text, isBroken } = decodeValid(machine.input(this.at, Math.min(this.at + size, this.filled)));
      const length = prolog.read(text, this.position, machine.wasm.roots());
      if (length !== NEEDS_MORE) {
        const position = after(this.position, text.slice(0, length));
        this.at += position.offset - this.position.offset;
        this.position = position;
        this.status = OK;
        return;
      }
      if (isBroken) throw placed(badBytes(), after(this.position, text));
      if (size >= this.held) break;
    }
    this.status = MORE;
    if (this.held > WINDOW) checkTextBytes(this.settings.limits, this.held, this.position);
  }

  private checkEnd(): void {
    const { wasm } = this.machine;
    const hasRoot = !this.prolog.awaitsRoot(wasm.roots());
    if (!hasRoot || wasm.depth() > 0 || wasm.inSection() || this.held > 0)
      throw placed(truncated(hasRoot), this.position);
  }
}
