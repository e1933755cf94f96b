// Paths, made once for each pair of a parent's path and a name.

const LONGEST_SHARED_PATH = 256;
const MAX_SHARED = 2048;

let shared: ElementPath[] = [];

export class ElementPath {
  readonly parent: ElementPath | null;
  readonly name: string;
  readonly path: string;
  private children: Map<string, ElementPath> | null = null;
  /** The child that was asked for last, and the sibling that followed this one then. Documents repeat themselves. */
  private latest: ElementPath | null = null;
  private after: ElementPath | null = null;

  constructor(parent: ElementPath | null, name: string) {
    this.parent = parent;
    this.name = name;
    this.path = parent ? `${parent.path}/${name}` : "";
  }

  child(name: string): ElementPath {
    const { latest } = this;
    if (latest?.name === name) return latest;
    const after = latest?.after;
    if (after?.name !== name) return this.otherChild(name);
    this.latest = after;
    return after;
  }

  private otherChild(name: string): ElementPath {
    const child = this.children?.get(name);
    if (!child) return this.newChild(name);
    if (this.latest) this.latest.after = child;
    this.latest = child;
    return child;
  }

  private forget(): void {
    for (const child of this.children?.values() ?? []) child.after = null;
    this.children = this.latest = null;
  }

  private newChild(name: string): ElementPath {
    const child = new ElementPath(this, name);
    if (child.path.length > LONGEST_SHARED_PATH) return child;
    if (shared.length >= MAX_SHARED) {
      for (const path of shared) path.forget();
      shared = [];
    }
    shared.push(this);
    this.children ??= new Map();
    this.children.set(name, child);
    return child;
  }
}

export const TOP: ElementPath = new ElementPath(null, "");
