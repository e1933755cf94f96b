import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { parse, parseSync, SUPPORTED_BACKENDS, stream } from "../../src/index.js";
import { chunks, counting, isolated, rows, temporaryFile, temporaryFolder, values } from "../support/helpers.js";
import { serve } from "../support/servers.js";

test.skipIf(process.platform !== "linux")("a thousand parses that end early leave nothing behind", async () => {
  const origin = await serve((_, response) => response.write(rows(100).slice(0, -4)));
  const archives = ["zip", "zst", "xz", "bz2"].map((suffix) => `fixtures/compressed/rows.${suffix}`);
  const sources = [temporaryFile(rows(50_000)), temporaryFile(gzipSync(rows(50_000))), origin, ...archives];
  const probe = async ({ parse, stream, heldMegabytes }, sources) => {
    const { readdirSync, readFileSync } = process.getBuiltinModule("node:fs");
    const shared = new AbortController().signal;
    const ways = [
      async (source) => {
        for await (const _ of stream(source, "a", { signal: shared })) break;
      },
      (source) => parse(source, () => Promise.reject(new Error())),
      (source, aborter = new AbortController()) => parse(source, () => aborter.abort(), { signal: aborter.signal }),
    ];
    const all = [...sources, readFileSync(sources[3])];
    async function after(count) {
      for (let index = 0; index < count; index++) await ways[index % 3](all[index % all.length]).catch(() => {});
      heldMegabytes();
      await new Promise((resolve) => setTimeout(resolve, 200));
      return [readdirSync("/proc/self/fd").length, heldMegabytes()];
    }
    const [before, later] = [await after(96), await after(1000)];
    const listeners = process.getBuiltinModule("node:events").getEventListeners(shared, "abort").length;
    return [later[0] - before[0], listeners, readdirSync(process.env.TMPDIR).length, later[1] - before[1]];
  };
  const [descriptors, listeners, files, megabytes] = await isolated(probe, sources, [], { TMPDIR: temporaryFolder() });
  expect([descriptors, listeners, files]).toEqual([0, 0, 0]);
  expect(megabytes).toBeLessThan(3);
});

test.each(SUPPORTED_BACKENDS)("on %s, a hundred interleaved parses keep apart", async (backend) => {
  const read = (id) => values(stream(chunks(rows(50).replaceAll("a>", `a${id}>`), 5 + id), `a${id}`, { backend }));
  expect(await Promise.all([...Array(100).keys()].map(read))).toEqual(Array(100).fill(counting(50)));
});

test.each(SUPPORTED_BACKENDS)("on %s, a parse inside a handler disturbs nothing", async (backend) => {
  const inner = [];
  const root = await parse(
    rows(50),
    (node) => node.isLeaf && inner.push(parseSync(`<other k="${node.value}"/>`, { backend })),
    { backend },
  );
  expect([root.select("a/text()"), inner.map((node) => node.attr("k"))]).toEqual([counting(50), counting(50)]);
});

test("an onInvalid that aborts and then fails leaves no rejection unhandled", async () => {
  const probe = async ({ stream, mapping, one, integer }) => {
    const unhandled = [];
    process.on("unhandledRejection", (error) => unhandled.push(error.message));
    const aborter = new AbortController();
    const onInvalid = async (error) => {
      aborter.abort();
      throw error;
    };
    const numbers = mapping("a", { n: one(".", integer) });
    const records = stream("<r><a>1</a><a>x</a><a>2</a></r>", numbers, { signal: aborter.signal, onInvalid });
    await records.next();
    const { name } = await records.next().catch((error) => error);
    await new Promise((resolve) => setImmediate(resolve));
    return { name, unhandled };
  };
  expect(await isolated(probe)).toEqual({ name: "AbortError", unhandled: [] });
});
