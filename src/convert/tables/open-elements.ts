// The shredder's state: the open elements, and their unfinished rows. It is plain data, which `resume` stores.
//
// A thread that begins in the middle of a document inherits the elements that are open there, with empty rows. What it
// adds to those goes back to the main thread, which has their beginnings.

export const UNMAPPED = -1;

export interface OpenElement {
  readonly name: string;
  /** The id of its rule, or `UNMAPPED`. */
  readonly rule: number;
  /** It is a second one where the row has columns for one, or is inside such an element. */
  readonly isSurplus: boolean;
  hasChildren: boolean;
  /** Its text, or once it has children, the pieces beside them that are not blank. */
  text: string;
}

export interface OpenRow {
  readonly table: number;
  readonly id: number;
  /** That of its element among the open ones. */
  readonly depth: number;
  /** As they are written in the document. */
  readonly cells: (string | null)[];
  /** The slots of the elements that it has had. */
  readonly seen: number[];
  readonly rescued: [path: string, text: string][];
  rescuedLength: number;
}

export interface OpenElements {
  readonly elements: OpenElement[];
  readonly rows: OpenRow[];
  /** What is added to offsets to make ids. It grows where elements share an offset, as those of an entity do. */
  shift: number;
  lastId: number;
}

export const nothingOpen = (): OpenElements => ({ elements: [], rows: [], shift: 0, lastId: -1 });

/** What a thread gives back after a part. */
export interface HandOver {
  readonly inherited: OpenElements;
  /** How many of those elements are still open. */
  readonly kept: number;
  readonly end: OpenElements;
}

export const joinedText = (text: string, piece: string): string => (text && piece ? `${text} ${piece}` : text || piece);

const signatureOf = ({ elements, rows, shift }: OpenElements): string =>
  JSON.stringify([shift, elements.map(({ rule, isSurplus }) => [rule, isSurplus]), rows.map(({ id }) => id)]);

/** Whether the thread has assumed the true elements, and has met none that their rows have had already. */
export const canJoin = (own: OpenElements, { inherited }: HandOver): boolean =>
  signatureOf(own) === signatureOf(inherited) &&
  inherited.rows.every(({ seen }, index) => !seen.some((slot) => own.rows[index].seen.includes(slot)));

/** Adds what the thread has found for the inherited elements. */
export function merge(own: OpenElements, { inherited }: HandOver): void {
  for (const [index, element] of own.elements.entries())
    element.text = joinedText(element.text, inherited.elements[index].text);
  for (const [index, row] of own.rows.entries()) {
    const { cells, seen, rescued, rescuedLength } = inherited.rows[index];
    for (const [column, text] of cells.entries()) row.cells[column] ??= text;
    row.seen.push(...seen);
    for (const entry of rescued) row.rescued.push(entry);
    row.rescuedLength += rescuedLength;
  }
}
