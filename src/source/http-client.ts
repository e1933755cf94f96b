import type { Dispatcher } from "undici";
import { messageOf, XmlError } from "../errors.js";
import { badStatus, shownUrl } from "./flowing.js";
import type { HttpOptions } from "./http-options.js";
import type { Resources } from "./raw.js";

const MOST_REDIRECTS = 20;
const REDIRECTS = [301, 302, 303, 307, 308];
const PASSING_STATUSES = [408, 425, 429, 500, 502, 503, 504];
const PASSING_FAULTS =
  /^(ECONN(RESET|REFUSED|ABORTED)|EPIPE|ETIMEDOUT|EAI_AGAIN|E(NET|HOST)(DOWN|UNREACH)|UND_ERR_(SOCKET|\w+_TIMEOUT|RES_CONTENT_LENGTH_MISMATCH))$/;
const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 10 * 60_000;

export interface Answer {
  readonly status: number;
  readonly body: Dispatcher.ResponseData["body"];
  header(name: string): string | null;
}

/** The errors that another try may not meet, each with the milliseconds that the server asked us to wait. */
const passing = new WeakMap<object, number>();

function retryAfter(header: string | null): number {
  if (!header) return 0;
  return (/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || 0;
}

/** GET requests for one URL, with redirects and retries. */
export class HttpClient {
  private readonly url: URL;
  private readonly options: HttpOptions;
  private readonly resources: Resources;
  private readonly aborter = new AbortController();
  private dispatcher: Dispatcher | undefined;
  private failures = 0;

  constructor(url: URL, options: HttpOptions, resources: Resources) {
    this.url = url;
    this.options = options;
    this.resources = resources;
    this.dispatcher = options.dispatcher as Dispatcher | undefined;
    resources.add(() => this.aborter.abort());
  }

  /** An answer with a status of success. `headers` go to every origin on the way. */
  async get(headers: Record<string, string>): Promise<Answer> {
    while (true) {
      try {
        return await this.followRedirects(headers);
      } catch (error) {
        await this.pauseOrThrow(this.explain(error));
      }
    }
  }

  madeProgress(): void {
    this.failures = 0;
  }

  /** Waits until another try is due, or throws the error when none is. */
  async pauseOrThrow(error: XmlError): Promise<void> {
    const asked = passing.get(error);
    if (
      asked === undefined ||
      asked > LONGEST_PAUSE ||
      this.failures >= (this.options.retries ?? 3) ||
      this.resources.isClosed
    )
      throw error;
    const backOff = Math.min(FIRST_PAUSE * 2 ** this.failures++, 30_000) * (1 - Math.random() / 2);
    await process
      .getBuiltinModule("node:timers/promises")
      .setTimeout(Math.max(asked, backOff), null, { signal: this.aborter.signal });
  }

  explain(cause: unknown): XmlError {
    if (cause instanceof XmlError) return cause;
    const code = String((cause as { code?: unknown } | null)?.code);
    const option =
      code === "UND_ERR_CONNECT_TIMEOUT" ? "connectTimeout" : code.endsWith("_TIMEOUT") ? "readTimeout" : null;
    const advice = option ? `; to wait longer, raise http.${option}` : "";
    const error = new XmlError(
      "ERR_XML_HTTP",
      `Reading ${shownUrl(this.url)} failed: ${messageOf(cause) || code}${advice}`,
      { cause },
    );
    if (PASSING_FAULTS.test(code)) passing.set(error, 0);
    return error;
  }

  private async followRedirects(ours: Record<string, string>): Promise<Answer> {
    let { url } = this;
    let theirs = this.callersHeaders();
    for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
      const {
        statusCode: status,
        statusText,
        headers,
        body,
      } = await this.request(url, { "accept-encoding": "gzip, br", ...theirs, ...ours });
      const header = (name: string) => (headers[name] === undefined ? null : String(headers[name]));
      // Its errors are met by whoever reads it, and by no one when it is dropped.
      body.on("error", () => {});
      if (status >= 200 && status < 300) return { status, body, header };
      body.destroy();

      const location = REDIRECTS.includes(status) ? header("location") : null;
      if (location === null) {
        const error = badStatus(url, status, statusText);
        if (PASSING_STATUSES.includes(status)) passing.set(error, retryAfter(header("retry-after")));
        throw error;
      }
      const next = URL.canParse(location, url.href) ? new URL(location, url) : null;
      if (!next || !/^https?:$/.test(next.protocol))
        throw new XmlError("ERR_XML_HTTP", `${shownUrl(url)} redirects to something that is no http or https URL`);
      if (next.origin !== url.origin) theirs = {};
      url = next;
    }
    throw new XmlError("ERR_XML_HTTP", `${shownUrl(this.url)} redirects more than ${MOST_REDIRECTS} times`);
  }

  private callersHeaders(): Record<string, string> {
    const { username, password } = this.url;
    const given = Object.entries(this.options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
    const { unescape: decode } = process.getBuiltinModule("node:querystring");
    const login =
      username || password
        ? { authorization: `Basic ${Buffer.from(decode(`${username}:${password}`)).toString("base64")}` }
        : {};
    return { "user-agent": "xml-node-stream", ...login, ...Object.fromEntries(given) };
  }

  private async request(url: URL, headers: Record<string, string>): Promise<Dispatcher.ResponseData> {
    const { connectTimeout = 10_000, readTimeout = 60_000 } = this.options;
    // To undici, 0 means never.
    const [timeout, silence] = [connectTimeout, readTimeout].map((limit) =>
      Number.isFinite(limit) ? Math.ceil(limit) : 0,
    );
    if (!this.dispatcher) {
      const { EnvHttpProxyAgent } = await import("undici");
      const agent = new EnvHttpProxyAgent({ connect: { timeout }, proxyTls: { timeout }, requestTls: { timeout } });
      this.resources.add(() => agent.destroy());
      this.dispatcher = agent;
    }
    const { origin, pathname, search } = url;
    const { signal } = this.aborter;
    // Without `reset`, undici takes the end of a kept-alive socket for a fault while a slow handler holds up the body.
    return this.dispatcher.request({
      reset: true,
      method: "GET",
      origin,
      path: pathname + search,
      headers,
      headersTimeout: silence,
      bodyTimeout: silence,
      signal,
    });
  }
}
