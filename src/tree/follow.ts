// Follows a downward path through nodes and packs alike, in document order.
//
// The steps that an element's children may take are the bits of one number, and the bit after the last step's says that
// the path has arrived. So each element is met once, however many ways lead to it.

import { type NameTable, NO_NAME_TABLE } from "../backends/tape/name-table.js";
import { after, attributeOf, firstInside, type Pack } from "../backends/tape/pack.js";
import { COMMENT_OR_PI, MAX_LEVELS, SIZE } from "../backends/tape/pack-layout.js";
import type { Counts, DownwardPath, Element, Variables } from "../selector/element.js";
import type { Branch } from "./branch.js";
import { bareTextIn, scopeInside, textContentIn, valueIn } from "./pack-text.js";
import { plainValues } from "./plain-path.js";
import type { Scope } from "./scope.js";

/** The one name that a child must have to matter, if there is such. */
function onlyName({ steps, lasting, arrival }: DownwardPath, active: number): string | null {
  const bits = active & (arrival - 1);
  return active & lasting || bits & (bits - 1) ? null : steps[31 - Math.clz32(bits)].name;
}

class Following<Real extends Branch & Element> {
  /** Null until there is a match: most paths have few, and an array that is pushed to makes room for seventeen. */
  found: (Real | string | null)[] | null = null;
  isTooDeep = false;
  private isDone = false;
  private readonly path: DownwardPath;
  private readonly variables: Variables;
  private readonly wantsOne: boolean;
  /** The node whose pack is being read, and what its children inherit. */
  private owner: Real;
  private ownerScope: Scope;
  private nameTable: NameTable = NO_NAME_TABLE;

  constructor(start: Real, path: DownwardPath, variables: Variables, wantsOne: boolean) {
    this.owner = start;
    this.ownerScope = start._scope;
    this.path = path;
    this.variables = variables;
    this.wantsOne = wantsOne;
  }

  /** Goes on from a node at which these bits were reached. */
  fromNode(node: Real, reached: number, depth: number): void {
    const { path } = this;
    if (reached & path.arrival) this.takeNode(node);
    if (!(reached & path.onward) || this.isDone) return;
    if (node.pack && path.gives !== "elements") {
      this.owner = node;
      this.ownerScope = node._scopeInside;
      this.nameTable = node._nameTable;
      this.inPack(node.pack, node._at, reached, this.ownerScope);
    } else if (depth < MAX_LEVELS) this.inNode(node._unpacked(), reached, depth);
    else this.isTooDeep = this.isDone = true;
  }

  private inNode(parent: Real, active: number, depth: number): void {
    const { path } = this;
    const counts = path.countsPositions ? new Map() : null;
    for (let child = parent._first; child && !this.isDone; child = child._next) {
      let reached = active & path.lasting;
      for (let rest = active & (path.arrival - 1); rest; rest &= rest - 1) {
        const bit = rest & -rest;
        const { name, couldMatch, admits } = path.steps[31 - Math.clz32(bit)];
        if (name === null ? !couldMatch(child.name) : name !== child.name) continue;
        if (!admits || admits(child, counts, this.variables)) reached |= bit << 1;
      }
      if (reached) this.fromNode(child, reached, depth + 1);
      if (counts && path.isSpent(active, counts)) return;
    }
  }

  private inPack(pack: Pack, parent: number, active: number, scope: Scope): void {
    const { path, nameTable } = this;
    const { elementNames } = nameTable;
    const counts: Counts | null = path.countsPositions ? new Map() : null;
    const only = onlyName(path, active);
    const end = after(pack, parent);
    for (let child = firstInside(pack, parent); child < end; child += pack.charCodeAt(child + SIZE)) {
      const number = pack.charCodeAt(child);
      if (number >= COMMENT_OR_PI || (only !== null && only !== elementNames[number])) continue;
      let reached = active & path.lasting;
      for (let rest = active & (path.arrival - 1); rest; rest &= rest - 1) {
        const bit = rest & -rest;
        const { name, couldMatch, admits } = path.steps[31 - Math.clz32(bit)];
        if (name === null ? !couldMatch(elementNames[number]) : name !== elementNames[number]) continue;
        if (!admits || admits(this.proxy(pack, child, scope), counts, this.variables)) reached |= bit << 1;
      }
      if (reached === 0) continue;
      if (reached & path.arrival) this.takePacked(pack, child, scope);
      if (reached & path.onward && !this.isDone && firstInside(pack, child) < after(pack, child))
        this.inPack(pack, child, reached, scopeInside(pack, child, nameTable, scope));
      if (this.isDone) return;
    }
  }

  private proxy(pack: Pack, at: number, scope: Scope): Real {
    return this.owner._proxy(pack, at, this.nameTable, scope, scope !== this.ownerScope);
  }

  private takeNode(node: Real): void {
    const { gives, attribute, attributesOf } = this.path;
    if (gives === "attribute") this.addText(node._attr(attribute));
    else if (gives === "text or null") this.add(node.value);
    else if (gives === "text") this.addText(node.value);
    else if (gives === "content") this.add(node.textContent);
    else if (gives === "attributes") for (const value of attributesOf(node)) this.add(value);
    else this.add(node);
  }

  private takePacked(pack: Pack, at: number, scope: Scope): void {
    const { nameTable } = this;
    const { gives, attribute } = this.path;
    if (gives === "attribute") this.addText(attributeOf(pack, at, nameTable, attribute));
    else if (gives === "stand-ins" || gives === "attributes") this.takeNode(this.proxy(pack, at, scope));
    else {
      const bare = scope.whitespace === "collapse" ? null : bareTextIn(pack, at);
      if (bare !== null) this.add(bare);
      else this.takeText(pack, at, scopeInside(pack, at, nameTable, scope));
    }
  }

  private takeText(pack: Pack, at: number, scope: Scope): void {
    const { gives } = this.path;
    const text =
      gives === "content" ? textContentIn(pack, at, this.nameTable, scope) : valueIn(pack, at, this.nameTable, scope);
    if (text !== null || gives === "text or null") this.add(text);
  }

  private addText(text: string | null): void {
    if (text !== null) this.add(text);
  }

  private add(match: Real | string | null): void {
    const { found } = this;
    if (!found) this.found = [match];
    else if (found.length === 1) this.found = [found[0], match];
    else if (found.length === 2) this.found = [found[0], found[1], match];
    else found.push(match);
    this.isDone = this.wantsOne;
  }
}

/** Null where the tree is too deep for recursion. */
export function follow<Real extends Branch & Element>(
  start: Real,
  path: DownwardPath,
  variables: Variables,
  wantsOne: boolean,
): (Real | string | null)[] | null {
  if (path.onward === 0 && path.gives === "attribute") {
    const value = start._attr(path.attribute);
    return value === null ? [] : [value];
  }
  return (path.plainNames && plainValues(start, path, wantsOne)) || followAny(start, path, variables, wantsOne);
}

function followAny<Real extends Branch & Element>(
  start: Real,
  path: DownwardPath,
  variables: Variables,
  wantsOne: boolean,
): (Real | string | null)[] | null {
  const following = new Following(start, path, variables, wantsOne);
  following.fromNode(start, 1, 0);
  return following.isTooDeep ? null : (following.found ?? []);
}
