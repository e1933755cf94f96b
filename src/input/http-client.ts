import { messageOf, XmlError } from "../util/errors.js";
import { hinted, optionAdvice } from "../util/hints.js";
import { badStatus, bringsFile, shownUrl } from "./flowing.js";
import type { HttpOptions } from "./http-options.js";
import { type Answer, Transport } from "./http-transport.js";
import { loginOf } from "./proxies.js";
import type { Resources } from "./raw.js";

const MAX_REDIRECTS = 20;
const REDIRECTS = [300, 301, 302, 303, 307, 308];
const PASSING_STATUSES = [202, 408, 425, 429, 500, 502, 503, 504];
const TRANSIENT_CODES =
  /^(ECONN(RESET|REFUSED|ABORTED)|EPIPE|ETIMEDOUT|EAI_AGAIN|E(NET|HOST)(DOWN|UNREACH)|UND_ERR_(SOCKET|\w+_TIMEOUT|RES_CONTENT_LENGTH_MISMATCH))$/;
const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 10 * 60_000;

const OUR_HEADERS = { "user-agent": "xml-node-stream", accept: "*/*", "accept-encoding": "gzip, br" };
/** The caller's headers that choose what is sent, and hold no secret. */
const FOR_ANY_ORIGIN = /^(user-agent|accept(-encoding|-language)?)$/;

/** The errors that are worth a retry, each with the milliseconds that the server asked us to wait. */
const passing = new WeakMap<object, number>();

function retryAfter(header: string | null): number {
  if (!header) return 0;
  return (/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || 0;
}

function loginHeader(url: URL): Record<string, string> {
  const authorization = loginOf(url);
  return authorization ? { authorization } : {};
}

/** A header's characters are its bytes, and servers put UTF-8 in a Location without escaping it. */
const escaped = (location: string): string =>
  location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);

/** GET requests for one URL, with redirects and retries. */
export class HttpClient {
  private readonly url: URL;
  private readonly options: HttpOptions;
  private readonly resources: Resources;
  private readonly aborter = new AbortController();
  private readonly transport: Transport;
  private failures = 0;

  constructor(url: URL, options: HttpOptions, resources: Resources) {
    this.url = url;
    this.options = options;
    this.resources = resources;
    this.transport = new Transport(options, resources, this.aborter.signal);
    resources.add(() => this.aborter.abort());
  }

  /** Gets a response with the file, or one that says a range is past its end. `headers` follow every redirect. */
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
    const advice = option ? optionAdvice(`http.${option}`, `; to wait longer, raise http.${option}`) : "";
    const error = new XmlError(
      "ERR_XML_HTTP",
      hinted`Reading ${shownUrl(this.url)} failed: ${messageOf(cause) || code}${advice}`,
      { cause },
    );
    // undici's parser is what notices a cut chunked body, and its error has no code.
    if (TRANSIENT_CODES.test(code) || (cause as Error | null)?.name === "HTTPParserError") passing.set(error, 0);
    return error;
  }

  private async followRedirects(ours: Record<string, string>): Promise<Answer> {
    let { url } = this;
    let theirs = this.callersHeaders();
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const answer = await this.transport.get(url, { ...OUR_HEADERS, ...theirs, ...ours });
      const { status, statusText, header } = answer;
      if (bringsFile(status) || (status === 416 && ours.range)) return answer;
      answer.body.destroy();

      const location = REDIRECTS.includes(status) ? header("location") : null;
      if (location === null) {
        const error = badStatus(url, status, statusText);
        if (PASSING_STATUSES.includes(status)) passing.set(error, retryAfter(header("retry-after")));
        throw error;
      }
      const next = URL.canParse(escaped(location), url.href) ? new URL(escaped(location), url) : null;
      if (!next || !/^https?:$/.test(next.protocol))
        throw new XmlError("ERR_XML_HTTP", `${shownUrl(url)} redirects to something that is no http or https URL`, {
          status,
        });
      if (next.origin !== url.origin)
        theirs = Object.fromEntries(Object.entries(theirs).filter(([name]) => FOR_ANY_ORIGIN.test(name)));
      theirs = { ...loginHeader(next), ...theirs };
      url = next;
    }
    throw new XmlError("ERR_XML_HTTP", `${shownUrl(this.url)} redirects more than ${MAX_REDIRECTS} times`);
  }

  private callersHeaders(): Record<string, string> {
    const given = Object.entries(this.options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]);
    return { ...loginHeader(this.url), ...Object.fromEntries(given) };
  }
}
