import type { Stored } from "./plain.js";

function doubled(levels: Uint8Array): Uint8Array<ArrayBuffer> {
  const larger = new Uint8Array(levels.length * 2);
  larger.set(levels);
  return larger;
}

/** What one leaf column has of the latest rows, not yet encoded. Each entry has two levels, and a value unless it is null. */
export class Page {
  /** The definition level of an entry that has a value. */
  readonly mostDefinition: number;
  readonly mostRepetition: number;
  definitions = new Uint8Array(256);
  repetitions = new Uint8Array(256);
  values: Stored[] = [];
  length = 0;
  private rows = 0;

  constructor(mostDefinition: number, mostRepetition: number) {
    this.mostDefinition = mostDefinition;
    this.mostRepetition = mostRepetition;
  }

  addLevels(repetition: number, definition: number): void {
    if (this.length === this.definitions.length) {
      this.definitions = doubled(this.definitions);
      this.repetitions = doubled(this.repetitions);
    }
    if (repetition === 0) this.rows++;
    this.repetitions[this.length] = repetition;
    this.definitions[this.length++] = definition;
  }

  addValue(repetition: number, value: Stored): void {
    this.addLevels(repetition, this.mostDefinition);
    this.values.push(value);
  }

  keepRows(count: number): void {
    while (this.rows > count) {
      this.length--;
      if (this.definitions[this.length] === this.mostDefinition) this.values.pop();
      if (this.repetitions[this.length] === 0) this.rows--;
    }
  }

  clear(): void {
    this.values = [];
    this.length = 0;
    this.rows = 0;
  }
}
