// Cutting a list of files into groups, by their names and sizes alone.

import { sizeOf } from "../input/listing.js";
import type { Group } from "../input/source.js";
import { MIB } from "../util/limits.js";

/** A file of this weight is never worth cutting. */
const SMALL_FILE = 4 * MIB;
const GROUPS_PER_WORKER = 4;
/** Opening a file takes as long as reading this many bytes. */
const OPENING_WEIGHT = 4096;
const USUAL_RATIO = 6;

const COMPRESSED = /\.(gz|bz2|xz|zst)$/i;
const ARCHIVE = /\.(zip|tgz|tar(\.\w+)?)$/i;

export interface FileGroup {
  readonly files: Group[];
  count: number;
  /** On the disk. */
  bytes: number;
  /** Whether each file is too much for one thread. */
  readonly isLarge: boolean;
  /** Only the caller knows which files to leave unread, so such a group is not for a thread. */
  readonly isSkipped: boolean;
}

/** Whether all are ordinary files, and by their names one document each. */
export const arePlain = (listed: readonly Group[]): boolean =>
  listed.every(({ location, names }) => !location && !names.some((name) => ARCHIVE.test(name)));

export interface GroupSizes {
  /** A group ends with the file that makes it this heavy. */
  readonly usual: number;
  /** The most bytes, unpacked, that a thread takes whole. */
  readonly most: number;
  /** Whether a list of this many bytes should be grouped at all. */
  isWorthIt?(total: number): boolean;
}

/** The first `begun` files are one group, since a checkpoint among them must be checked against all before it. */
export function groupsOf(
  listed: readonly Group[],
  workers: number,
  { usual, most }: GroupSizes,
  begun: number,
  skips: (file: number) => boolean = () => false,
): FileGroup[] {
  const sizes = listed.flatMap(({ prefix, names }) => names.map((name) => sizeOf(prefix + name)));
  const weights = listed
    .flatMap(({ names }) => names)
    .map((name, index) => OPENING_WEIGHT + sizes[index] * (COMPRESSED.test(name) ? USUAL_RATIO : 1));
  const share = weights.slice(Math.max(0, begun - 1)).reduce((sum, weight) => sum + weight, 0) / workers;
  const full = Math.min(usual, share / GROUPS_PER_WORKER);
  const large = Math.min(most, Math.max(share, SMALL_FILE));

  const groups: FileGroup[] = [];
  let index = 0;
  let weight = 0;
  for (const { prefix, names } of listed) {
    for (const name of names) {
      const isSkipped = index >= begun && skips(index);
      const isLarge = !isSkipped && weights[Math.max(index, begun - 1)] > large;
      let group = groups.at(-1);
      const isOther = isLarge !== group?.isLarge || isSkipped !== group.isSkipped;
      if (!group || index === begun || (index > begun && (isOther || (!isLarge && weight >= full)))) {
        group = { files: [], count: 0, bytes: 0, isLarge, isSkipped };
        groups.push(group);
        weight = 0;
      }
      const last = group.files.at(-1);
      if (last?.prefix === prefix) (last.names as string[]).push(name);
      else group.files.push({ prefix, names: [name] });
      group.count++;
      group.bytes += sizes[index];
      weight += weights[index++];
    }
  }
  return groups;
}
