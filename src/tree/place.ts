// Paths, made once for each pair of a parent's path and a name.

const LONGEST_SHARED_PATH = 256;
const MOST_SHARED = 2048;

let shared: Place[] = [];

export class Place {
  readonly parent: Place | null;
  readonly name: string;
  readonly path: string;
  private children: Map<string, Place> | null = null;

  constructor(parent: Place | null, name: string) {
    this.parent = parent;
    this.name = name;
    this.path = parent ? `${parent.path}/${name}` : "";
  }

  child(name: string): Place {
    return this.children?.get(name) ?? this.newChild(name);
  }

  private newChild(name: string): Place {
    const child = new Place(this, name);
    if (child.path.length > LONGEST_SHARED_PATH) return child;
    if (shared.length >= MOST_SHARED) {
      for (const place of shared) place.children = null;
      shared = [];
    }
    shared.push(this);
    this.children ??= new Map();
    this.children.set(name, child);
    return child;
  }
}

export const TOP: Place = new Place(null, "");
