import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { parse } from "../../src/index.js";
import { proxyFor } from "../../src/input/proxies.js";
import { serve } from "../support/servers.js";

const setVariables = (variables) => {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
};
beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
});
afterEach(() => vi.unstubAllEnvs());

test.each([
  ["hangs up on", undefined],
  ["rejects", (_, socket) => socket.end("HTTP/1.1 403 Forbidden\r\n\r\n")],
])("plain http is forwarded by a proxy that %s a tunnel", async (_, onConnect) => {
  const origin = await serve((_, response) => response.end("<r>direct</r>"));
  const echo = ({ url, headers }, response) =>
    response.end(`<r>${url} ${headers.host} ${headers["proxy-authorization"]}</r>`);
  setVariables({ http_proxy: (await serve(echo, onConnect)).replace("http://", "u:p%40@") });
  const { value } = await parse(`${origin}/a?b`, { http: { retries: 0 } });
  expect(value).toBe(`${origin}/a?b ${new URL(origin).host} Basic ${btoa("u:p@")}`);
});

test.each([
  [{ HTTPS_PROXY: "a.test:1", https_proxy: "b.test:1" }, "http://b.test:1/"],
  [{ HTTPS_PROXY: "https://a.test", https_proxy: "" }, "https://a.test/"],
  [{ ALL_PROXY: "socks5h://a.test:1" }, "socks5://a.test:1"],
  [{ HTTP_PROXY: "a.test:1" }, "http://a.test:1/"],
  [{}, undefined],
])("%j chooses %s", (variables, proxy) => {
  setVariables(variables);
  expect(proxyFor(new URL("https://feed.test"))?.href).toBe(proxy);
});

test.each([
  ["other.test, *", "feed.test", true],
  [".Feed.test", "www.feed.test.", true],
  ["*.feed.test", "www.feed.test", true],
  ["eed.test", "feed.test", false],
  ["feed.test:443", "feed.test", true],
  ["feed.test:80", "feed.test", false],
  ["192.0.2.0/25", "192.0.2.7", true],
  ["192.0.2.0/25", "192.0.2.200", false],
  ["2.7", "192.0.2.7", false],
  ["::1", "[::1]", true],
  ["[::1]:8", "[::1]:8", true],
])("NO_PROXY=%s exempts %s: %s", (NO_PROXY, host, isExempt) => {
  setVariables({ https_proxy: "proxy.test", NO_PROXY });
  expect(proxyFor(new URL(`https://${host}`)) === null).toBe(isExempt);
});

test("a variable that is no proxy is named, and its value is not", () => {
  setVariables({ ALL_PROXY: "ftp://u:secret@proxy.test" });
  expect(() => proxyFor(new URL("https://feed.test"))).toThrow(
    /^The variable ALL_PROXY is not the address of [\w ,]+$/,
  );
});
