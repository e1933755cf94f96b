// Each table's row group. Rows are compressed as they come, so a group is never held as values.

import { LIST, STRUCT } from "../../kinds";
import { input } from "../bytes";
import { Field, rootOf } from "../fields";
import { read } from "../unaligned";
import { Chunk } from "./chunk";
import { rowWeight, shredRow } from "./shred";

const MEGABYTE: usize = 1 << 20;
/** Rows wait until they weigh this much, and then become one page of each leaf. */
const PAGES_WEIGHT: usize = MEGABYTE / 2;
const PAGE_WEIGHT_A_LEAF: usize = 8192;
/** A row group ends at the first of these. The last two are for readers, who work a group at a time. */
const GROUP_WEIGHT: usize = 16 * MEGABYTE;
const GROUP_PLAIN_SIZE: f64 = 128 * 1024 * 1024;
const GROUP_ROWS = 500_000;
/** When the groups of all tables weigh more, the heavier ones end early. */
const TOTAL_WEIGHT: usize = 48 * MEGABYTE;

let totalWeight: usize = 0;
/** How many groups have rows. */
let openGroups: usize = 0;

@unmanaged
class Group {
  firstChunk: Chunk | null = null;
  lastChunk: Chunk | null = null;
  leaves: usize = 0;
  rows: i32 = 0;
  waitingWeight: usize = 0;
  chunksWeight: usize = 0;
  plainSize: f64 = 0;

  /** Gives each field its levels, and each leaf a chunk. */
  addChunks(field: Field, definition: i32, repetition: i32): void {
    field.definition = definition;
    field.repetition = repetition + i32(field.kind === LIST);
    // A list is two steps of the path: the list, and one of its places.
    for (let inner = field.first; inner; inner = (inner as Field).next)
      this.addChunks(inner, definition + (field.kind === LIST ? 2 : 1), field.repetition);
    if (field.kind <= LIST) return;
    const chunk = new Chunk(field);
    const last = this.lastChunk;
    if (last) last.next = chunk;
    else this.firstChunk = chunk;
    this.lastChunk = chunk;
    this.leaves++;
    field.chunk = changetype<usize>(chunk);
  }

  endPages(): void {
    totalWeight -= this.waitingWeight + this.chunksWeight;
    this.waitingWeight = this.chunksWeight = 0;
    this.plainSize = 0;
    for (let chunk = this.firstChunk; chunk; chunk = (chunk as Chunk).next) {
      chunk.endPage();
      this.chunksWeight += chunk.weight;
      this.plainSize += chunk.plainSize;
    }
    totalWeight += this.chunksWeight;
  }
}

/** Null until the table has had a row. */
function groupOf(table: i32): Group | null {
  return changetype<Group | null>(rootOf(table).rows);
}

function newGroup(root: Field): Group {
  const group = new Group();
  group.addChunks(root, root.kind === STRUCT ? -1 : 0, 0);
  root.rows = changetype<usize>(group);
  return group;
}

export function addParquetRows(): void {
  for (let at = input.start; at < input.end; ) {
    const root = rootOf(read<i32>(at));
    const group = root.rows ? changetype<Group>(root.rows) : newGroup(root);
    at = shredRow(root, at + 4);
    if (group.rows++ === 0) openGroups++;
    group.waitingWeight += rowWeight;
    totalWeight += rowWeight;
    if (group.waitingWeight >= min(GROUP_WEIGHT, max(PAGES_WEIGHT, group.leaves * PAGE_WEIGHT_A_LEAF)))
      group.endPages();
  }
}

export function groupRows(table: i32): i32 {
  const group = groupOf(table);
  return group ? group.rows : 0;
}

export function groupWeight(table: i32): usize {
  const group = groupOf(table);
  return group ? group.chunksWeight + group.waitingWeight : 0;
}

export function isGroupFull(table: i32): bool {
  const group = groupOf(table);
  if (!group || group.rows === 0) return false;
  if (group.chunksWeight >= GROUP_WEIGHT || group.plainSize >= GROUP_PLAIN_SIZE || group.rows >= GROUP_ROWS)
    return true;
  return totalWeight >= TOTAL_WEIGHT && groupWeight(table) >= totalWeight / openGroups;
}

/** Hands the chunks of a group that has rows to the host. */
export function endGroup(table: i32): void {
  const group = changetype<Group>(groupOf(table));
  if (group.waitingWeight) group.endPages();
  for (let chunk = group.firstChunk; chunk; chunk = (chunk as Chunk).next) chunk.end();
  totalWeight -= group.chunksWeight;
  openGroups--;
  group.rows = 0;
  group.chunksWeight = 0;
  group.plainSize = 0;
}
