// The proxy variables, read as curl reads them.

import { XmlError } from "../util/errors.js";

const withoutBrackets = (host: string): string => host.replace(/^\[|\]$/g, "");

/** The first of these that is set to something, in lower case or else in upper. */
const variableAmong = (...names: string[]): string | undefined =>
  names.flatMap((name) => [name, name.toUpperCase()]).find((name) => process.env[name]?.trim());

function isInNetwork(address: string, network: string): boolean {
  const { BlockList, isIP } = process.getBuiltinModule("node:net");
  const [family, longest] = isIP(address) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [base, bits = String(longest)] = network.split("/");
  if (isIP(base) !== isIP(address) || !/^\d+$/.test(bits) || Number(bits) > longest) return false;
  const list = new BlockList();
  list.addSubnet(base, Number(bits), family);
  return list.check(address, family);
}

function exempts(entry: string, url: URL): boolean {
  const [, name = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && port !== (url.port || (url.protocol === "https:" ? "443" : "80"))) return false;
  if (name === "*") return true;
  const host = withoutBrackets(url.hostname).replace(/\.$/, "");
  if (process.getBuiltinModule("node:net").isIP(host)) return isInNetwork(host, withoutBrackets(name));
  return `.${host}`.endsWith(`.${name.replace(/^\*?\.|\.$/g, "")}`);
}

export function proxyFor(url: URL): URL | null {
  const variable = variableAmong(`${url.protocol.slice(0, -1)}_proxy`, "all_proxy", "http_proxy");
  const exempt = process.env[variableAmong("no_proxy") ?? "no_proxy"]?.toLowerCase().match(/[^\s,]+/g);
  if (!variable || exempt?.some((entry) => exempts(entry, url))) return null;
  const given = String(process.env[variable]).trim();
  const address = given.includes("://") ? given.replace(/^socks5h:/i, "socks5:") : `http://${given}`;
  // The value is not shown, since it may hold credentials.
  if (!/^(https?|socks5?):/i.test(address) || !URL.canParse(address))
    throw new XmlError("ERR_XML_HTTP", `The variable ${variable} is not the address of an http, https or socks5 proxy`);
  return new URL(address);
}

/** The value of an Authorization header for the credentials in a URL, if it has any. */
export function loginOf({ username, password }: URL): string | undefined {
  if (!username && !password) return undefined;
  const { unescape: decode } = process.getBuiltinModule("node:querystring");
  return `Basic ${Buffer.from(decode(`${username}:${password}`)).toString("base64")}`;
}
