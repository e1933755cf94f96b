// What we use of the package pg.

import type { Writable } from "node:stream";
import type { ConnectionOptions } from "node:tls";
import { requireDriver } from "../connection.js";

export interface ClientConfig {
  readonly connectionString: string;
  readonly ssl?: false | ConnectionOptions;
  readonly connectionTimeoutMillis: number;
  readonly keepAlive: boolean;
  readonly fallback_application_name: string;
}

/** pg's end of the wire protocol. */
export interface Wire {
  readonly stream: Writable;
  query(sql: string): void;
}

/** A query that speaks the protocol itself, as cursors and streams do. */
export interface Submittable {
  submit(wire: Wire): void;
  handleCopyInResponse(): void;
  handleCommandComplete(): void;
  handleReadyForQuery(): void;
  handleError(error: unknown): void;
}

export interface Client {
  readonly host: string;
  readonly port: number;
  readonly connection: Wire;
  connect(): Promise<unknown>;
  query(sql: string, parameters?: readonly unknown[]): Promise<{ rows: unknown[]; command: string }>;
  query(query: Submittable): void;
  on(event: "error", listener: (error: Error) => void): void;
  end(): Promise<void>;
}

export interface Driver {
  readonly Client: new (config: ClientConfig) => Client;
}

export const loadDriver = (): Driver =>
  requireDriver("pg", "PostgreSQL needs the package pg; install it with `npm install pg`") as Driver;
