// From a URL and the PG* variables to pg's settings. pg reads most of them itself, but gives `sslmode` other meanings
// than psql does: https://www.postgresql.org/docs/current/libpq-ssl.html#LIBPQ-SSL-PROTECTION
// No error here quotes the URL, which may hold a password.

import { readFileSync } from "node:fs";
import { userInfo } from "node:os";
import type { ConnectionOptions } from "node:tls";
import { badOption, type XmlError } from "../../../util/errors.js";
import type { ClientConfig } from "./driver.js";

export const badUrl = (): XmlError =>
  badOption(
    "The PostgreSQL URL is not valid. It has the form postgres://user:password@host:5432/database, " +
      "in whose parts @ / ? # and % are written %40 %2F %3F %23 and %25",
  );

/** Removes a parameter, and gives its value or else the variable's. */
type Setting = (name: string, variable: string) => string | undefined;

/** The ways to connect, in the order in which they are tried. False is without TLS. */
function tlsChoices(setting: Setting): (false | ConnectionOptions)[] {
  const read = (path: string | undefined) => (path ? readFileSync(path) : undefined);
  const root = setting("sslrootcert", "PGSSLROOTCERT");
  const mode = setting("sslmode", "PGSSLMODE") ?? (root === "system" ? "verify-full" : "prefer");
  const [cert, key] = [setting("sslcert", "PGSSLCERT"), setting("sslkey", "PGSSLKEY")];
  if (mode === "disable") return [false];
  const full = { ca: root === "system" ? undefined : read(root), cert: read(cert), key: read(key) };
  // Anyone can get a certificate from a public authority, so the name may go unchecked only with the user's own.
  const authority = full.ca ? { ...full, checkServerIdentity: () => undefined } : full;
  const unverified = { ...full, rejectUnauthorized: false };
  if (mode === "allow") return [false, unverified];
  if (mode === "prefer") return [unverified, false];
  if (mode === "no-verify") return [unverified];
  if (mode === "require") return [root ? authority : unverified];
  if (mode === "verify-ca") return [authority];
  if (mode === "verify-full") return [full];
  throw badOption("sslmode must be disable, allow, prefer, require, verify-ca or verify-full");
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    return "";
  }
}

/** The settings to try, in order. */
export function clientConfigs(url: string): ClientConfig[] {
  // With a bare / ? or # in the password, part of it would be taken for the host or the database, and be shown.
  const [, start, authority, query] = /^(postgres(?:ql)?:\/\/([^/?#]*)(?:\/[^?#@]*)?)(?:\?([^#@]*))?$/i.exec(url) ?? [];
  if (!start) throw badUrl();
  const parameters = new URLSearchParams(query);
  const setting: Setting = (name, variable) => {
    const value = parameters.get(name) || process.env[variable] || undefined;
    parameters.delete(name);
    return value;
  };
  const choices = tlsChoices(setting);
  const connectionTimeoutMillis = 1000 * (Number(setting("connect_timeout", "PGCONNECT_TIMEOUT")) || 0);
  if (!/^[^:@].*@/.test(authority)) parameters.set("user", setting("user", "PGUSER") ?? systemUser());
  return choices.map((ssl) => ({
    connectionString: `${start}?${parameters}`,
    ssl,
    connectionTimeoutMillis,
    keepAlive: true,
    fallback_application_name: "xml-node-stream",
  }));
}
