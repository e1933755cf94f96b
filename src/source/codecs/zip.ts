// A zip's directory is at its end, so it is read from a file: its own, or a temporary copy.

import type { Entry } from "yauzl";
import { quoted, XmlError } from "../../errors.js";
import { nodeChunks } from "../flowing.js";
import type { Chunks } from "../peek.js";
import { badSource } from "../source.js";
import type { CodecContext } from "./context.js";
import { loadYauzl } from "./libraries.js";

const NAMES_SHOWN = 10;

async function spool(input: Chunks, { resources, mostBytes }: CodecContext): Promise<string> {
  const fs = process.getBuiltinModule("node:fs/promises");
  const { join } = process.getBuiltinModule("node:path");
  const folder = await fs.mkdtemp(join(process.getBuiltinModule("node:os").tmpdir(), "xml-node-stream-"));
  resources.add(() => fs.rm(folder, { recursive: true, force: true, maxRetries: 3 }));
  async function* limited(): AsyncGenerator<Uint8Array> {
    let bytes = 0;
    for await (const chunk of input) {
      bytes += chunk.length;
      // A small zip is larger than what it holds.
      if (bytes > mostBytes + 65_536) throw new XmlError("ERR_XML_LIMIT", "The zip is longer than limits.inputBytes");
      yield chunk;
    }
  }
  await fs.writeFile(join(folder, "input.zip"), limited());
  return join(folder, "input.zip");
}

function choose(entries: Entry[], wanted: string | null): Entry {
  // macOS adds a file of attributes for each real one.
  const files = entries.filter(({ fileName }) => !/\/$|^__MACOSX\/|(^|\/)\.DS_Store$/.test(fileName));
  const isWanted = ({ fileName }: Entry) =>
    wanted === null ? files.length === 1 || /\.xml(\.(gz|bz2|xz|zst))?$/i.test(fileName) : fileName === wanted;
  const chosen = files.filter(isWanted);
  if (chosen.length === 1) return chosen[0];
  const names = files.slice(0, NAMES_SHOWN).map(({ fileName }) => quoted(fileName));
  const listed = `${names.join(", ") || "nothing"}${files.length > NAMES_SHOWN ? " and more" : ""}`;
  throw badSource(
    `The zip has ${chosen.length || "no"} entries ${wanted === null ? "that end in .xml" : `named ${quoted(wanted)}`}; name one in the \`entry\` option. It holds ${listed}`,
  );
}

export async function* unzip(input: Chunks, context: CodecContext): AsyncGenerator<Uint8Array> {
  const { resources, path } = context;
  const yauzl = await loadYauzl();
  const file = path instanceof URL ? process.getBuiltinModule("node:url").fileURLToPath(path) : path;
  const zip = await yauzl.openPromise(file ?? (await spool(input, context)), { autoClose: false });
  resources.add(() => zip.on("error", () => {}).close());
  const entries: Entry[] = [];
  for await (const entry of zip.eachEntry()) entries.push(entry);
  const entry = choose(entries, context.entry);
  if (!entry.canDecodeFileData())
    throw badSource(`The zip's entry ${quoted(entry.fileName)} is encrypted, or packed by a method other than deflate`);

  const stream = await zip.openReadStreamPromise(entry);
  resources.add(() => stream.on("error", () => {}).destroy());
  const { crc32 } = process.getBuiltinModule("node:zlib");
  let checksum = 0;
  let bytes = 0;
  for await (const chunk of nodeChunks(stream, resources) as Chunks) {
    checksum = crc32(chunk, checksum);
    bytes += chunk.length;
    if (file) context.onShareRead(bytes / entry.uncompressedSize);
    yield chunk;
  }
  if (checksum !== entry.crc32) throw new Error("its checksum is wrong");
}
