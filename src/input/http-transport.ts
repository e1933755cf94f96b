// One request and its answer, directly or through a proxy.

import type { Socket } from "node:net";
import type { Dispatcher } from "undici";
import { importPackage } from "../util/runtime/host.js";
import { loadFailure } from "../util/runtime/load-failure.js";
import type { HttpOptions } from "./http-options.js";
import { loginOf, proxyFor } from "./proxies.js";
import type { Resources } from "./raw.js";

type Undici = typeof import("undici");
type Request = Pick<Dispatcher.RequestOptions, "origin" | "path" | "headers"> & { servername?: string };

export interface Answer {
  readonly url: URL;
  readonly status: number;
  readonly statusText: string;
  readonly body: Dispatcher.ResponseData["body"];
  header(name: string): string | null;
  /** undici ends a body of no stated length at a reset, as if it were whole. */
  wasReset(): boolean;
}

/** For the bare name, Bun gives a module of its own, whose dispatchers cannot make requests. */
const loadUndici = (): Promise<Undici> =>
  importPackage("undici/index.js", () => import("undici/index.js")).catch((cause) =>
    Promise.reject(loadFailure("undici", "URLs", cause)),
  );

/** Sends a request and passes its socket to `watch`. undici exposes the socket only on its diagnostics channels. */
async function withSocket<Result>(send: () => Promise<Result>, watch: (socket: Socket) => void): Promise<Result> {
  const { channel } = process.getBuiltinModule("node:diagnostics_channel");
  const [created, sent] = [channel("undici:request:create"), channel("undici:client:sendHeaders")];
  let ours: unknown;
  const onCreated = (message: unknown) => {
    ours ??= (message as { request: unknown }).request;
  };
  const onSent = (message: unknown) => {
    const { request, socket } = message as { request: unknown; socket: Socket };
    if (request === ours) watch(socket);
  };
  created.subscribe(onCreated);
  sent.subscribe(onSent);
  // Only what is created before this yields is ours.
  const result = (async () => send())();
  created.unsubscribe(onCreated);
  return result.finally(() => sent.unsubscribe(onSent));
}

/** To undici, 0 means never. */
const timeoutOf = (limit: number): number => (Number.isFinite(limit) ? Math.ceil(limit) : 0);

export class Transport {
  private readonly options: HttpOptions;
  private readonly resources: Resources;
  private readonly signal: AbortSignal;
  /** By the proxy that they tunnel through. */
  private readonly agents = new Map<string | undefined, Dispatcher>();
  private forwardsPlainHttp = false;

  constructor(options: HttpOptions, resources: Resources, signal: AbortSignal) {
    this.options = options;
    this.resources = resources;
    this.signal = signal;
  }

  async get(url: URL, headers: Record<string, string>): Promise<Answer> {
    const request = { origin: url.origin, path: url.pathname + url.search, headers };
    if (this.options.dispatcher) return this.send(this.options.dispatcher as Dispatcher, url, request);
    const proxy = proxyFor(url);
    const agent = await this.agentFor(proxy);
    if (url.protocol !== "http:" || !proxy?.protocol.startsWith("http")) return this.send(agent, url, request);

    // Some proxies only tunnel, and many tunnel only https.
    const tunnelled = this.forwardsPlainHttp ? null : await this.send(agent, url, request).catch(() => null);
    if (tunnelled) return tunnelled;
    this.signal.throwIfAborted();
    const login = loginOf(proxy);
    const answer = await this.send(await this.agentFor(null), url, {
      origin: proxy.origin,
      servername: /^[\d.]+$|:/.test(proxy.hostname) ? "" : proxy.hostname,
      path: url.origin + request.path,
      headers: { host: url.host, ...(login && { "proxy-authorization": login }), ...headers },
    });
    this.forwardsPlainHttp = answer.status < 400;
    return answer;
  }

  private async agentFor(proxy: URL | null): Promise<Dispatcher> {
    const known = this.agents.get(proxy?.href);
    if (known) return known;
    const { Agent, Pool, ProxyAgent } = await loadUndici();
    const timeout = timeoutOf(this.options.connectTimeout ?? 10_000);
    const agent = proxy
      ? new ProxyAgent({
          uri: proxy.href,
          token: loginOf(proxy),
          proxyTls: { timeout },
          requestTls: { timeout },
          clientFactory: (origin, options) => new Pool(origin, { ...options, headersTimeout: timeout }),
        })
      : new Agent({ connect: { timeout } });
    this.resources.add(() => agent.destroy());
    this.agents.set(proxy?.href, agent);
    return agent;
  }

  private async send(dispatcher: Dispatcher, url: URL, request: Request): Promise<Answer> {
    const silence = timeoutOf(this.options.readTimeout ?? 60_000);
    const limits = { headersTimeout: silence, bodyTimeout: silence, signal: this.signal };
    let wasReset = false;
    const { statusCode, statusText, headers, body } = await withSocket(
      // Without `reset`, undici treats the end of a kept-alive socket as an error while a slow handler holds up the
      // body.
      () => dispatcher.request({ ...request, ...limits, method: "GET", reset: true }),
      (socket) => {
        socket.prependListener("error", (error: NodeJS.ErrnoException) => {
          wasReset ||= error.code === "ECONNRESET";
        });
        // Node reports a reset that comes with the last bytes as an end, but then the socket has no peer.
        socket.prependListener("end", () => {
          wasReset ||= socket.localPort !== undefined && socket.remoteAddress === undefined;
        });
      },
    );
    // The body's errors reach whoever reads it, and must not be thrown when it is dropped.
    body.on("error", () => {});
    const header = (name: string): string | null => {
      const values = [headers[name] ?? []].flat();
      return (name === "content-encoding" ? values.join() || null : values[0]) ?? null;
    };
    return { url, status: statusCode, statusText, body, header, wasReset: () => wasReset };
  }
}
