// Properties of the decoders that are our own, and of the framing around the others. They need bzip2, xz and zstd.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { constants, deflateRawSync, gzipSync } from "node:zlib";
import fc from "fast-check";

export const packedBy = (command, input) => {
  const [program, ...flags] = command.split(" ");
  return execFileSync(program, [...flags, "-c"], { input, maxBuffer: 2 ** 28 });
};

const PACKERS = {
  gzip: (bytes) => gzipSync(bytes),
  bzip2: (bytes) => packedBy("bzip2 -1", bytes),
  xz: (bytes) => packedBy("xz -0 --block-size=3000", bytes),
  zstd: (bytes) => packedBy("zstd -q", bytes),
};

const run = fc.tuple(fc.nat(255), fc.nat(600)).map(([byte, length]) => Buffer.alloc(length, byte));
const phrase = fc
  .tuple(fc.string({ maxLength: 9 }), fc.nat(400))
  .map(([text, times]) => Buffer.from(text.repeat(times)));
const noise = fc.uint8Array({ maxLength: 500, size: "max" });
const data = fc.array(fc.oneof(run, phrase, noise)).map((pieces) => Buffer.concat(pieces));
const chunkSize = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.constant(1 << 20));
const place = fc.noBias(fc.nat());

/** In one buffer that is used again, as a file's chunks are. */
async function* chunksOf(bytes, size) {
  const buffer = Buffer.alloc(Math.min(size, bytes.length));
  for (let at = 0; at < bytes.length; at += size) yield buffer.subarray(0, bytes.copy(buffer, 0, at));
}

/** Deflate64 in the fixed code, from literals and [length, distance] pairs. Returns it, and what it stands for. */
function deflate64(steps) {
  const bits = [1, 1, 0];
  const plain = [];
  const number = (value, count) => bits.push(...Array.from({ length: count }, (_, bit) => (value >> bit) & 1));
  const code = (value, count) => bits.push(...[...value.toString(2).padStart(count, "0")].map(Number));
  for (const step of steps) {
    if (typeof step === "number") {
      code(step < 144 ? 0x30 + step : 0x100 + step, step < 144 ? 8 : 9);
      plain.push(step);
    } else if (plain.length > 0) {
      const back = step[1] % Math.min(plain.length, 65_536);
      const extra = Math.max(0, 30 - Math.clz32(back));
      code(0xc5, 8);
      number(step[0] - 3, 16);
      code(2 * extra + (back >> extra), 5);
      number(back, extra);
      for (let left = step[0]; left > 0; left--) plain.push(plain[plain.length - back - 1]);
    }
  }
  code(0, 7);
  const packed = Buffer.alloc(Math.ceil(bits.length / 8));
  for (const [at, bit] of bits.entries()) packed[at >> 3] |= bit << (at & 7);
  return [packed, Buffer.from(plain)];
}

/** The argument is what codec-parts.js exports. */
export function codecProperties({ CODECS, inflate64, Resources }) {
  async function unpack(codec, bytes, size) {
    const [output, warnings, resources] = [[], [], new Resources()];
    const context = {
      resources,
      limits: { inputBytes: Number.POSITIVE_INFINITY },
      onWarning: (warning) => warnings.push(warning),
    };
    let error = null;
    try {
      for await (const chunk of codec(chunksOf(bytes, size), context)) output.push(Buffer.from(chunk));
    } catch (thrown) {
      assert.ok(!/^(Runtime|Range|Type)Error$/.test(thrown.name), thrown);
      error = thrown;
    }
    await resources.close();
    return { output: Buffer.concat(output), warnings: warnings.length, error };
  }
  const isStartOf = (whole, part) => whole.subarray(0, part.length).equals(part);
  const flipped = (bytes, bit) => Buffer.from(bytes.with(bit >> 3, bytes[bit >> 3] ^ (1 << (bit & 7))));

  const ofFormat = ([format, pack]) => [
    `${format} gives its bytes or an error, whole, followed, cut or changed`,
    fc.asyncProperty(data, data, chunkSize, fc.array(place, { minLength: 4 }), async (first, second, size, places) => {
      const [one, two] = [pack(first), pack(second)];
      const [packed, plain] = [Buffer.concat([one, two]), Buffer.concat([first, second])];
      const read = (bytes) => unpack(CODECS[format], bytes, size);
      assert.deepEqual(await read(packed), { output: plain, warnings: 0, error: null });
      const followed = Buffer.concat([packed, Buffer.from("<!-- cached -->".slice(places[0] % 15))]);
      assert.deepEqual(await read(followed), { output: plain, warnings: 1, error: null });

      const cut = await read(packed.subarray(0, one.length + 1 + (places[1] % (two.length - 1))));
      assert.ok(cut.error && isStartOf(plain, cut.output) && isStartOf(cut.output, first));
      for (const at of places) {
        // A file's first bytes choose the codec, so it never sees them changed.
        const { output, error } = await read(flipped(packed, 48 + (at % (packed.length * 8 - 48))));
        assert.ok(error ? format !== "bzip2" || isStartOf(plain, output) : output.equals(plain));
      }
    }),
  ];

  const steps = fc.array(fc.oneof(fc.nat(255), fc.tuple(fc.integer({ min: 3, max: 65_538 }), place)), {
    maxLength: 30,
    size: "max",
  });
  const strategy = fc.constantFrom({ level: 0 }, { strategy: constants.Z_HUFFMAN_ONLY }, { level: 9 });
  return {
    ...Object.fromEntries(Object.entries(PACKERS).map(ofFormat)),

    "Deflate64 reads long and far matches, and fails when cut": fc.asyncProperty(
      steps,
      chunkSize,
      place,
      async (list, size, at) => {
        const [packed, plain] = deflate64(list);
        const whole = await unpack(inflate64, packed, size);
        assert.ok(!whole.error && whole.output.equals(plain));
        const cut = await unpack(inflate64, packed.subarray(0, at % packed.length), size);
        assert.ok(cut.error && isStartOf(plain, cut.output));
      },
    ),

    "Deflate64 reads what it shares with deflate, and ends on damage": fc.asyncProperty(
      data,
      strategy,
      chunkSize,
      place,
      async (bytes, options, size, at) => {
        // The two differ only in matches of 258 bytes, which a count in every 200 prevents.
        const plain = bytes.map((byte, index) => (index % 200 === 0 ? index / 200 : byte | 0x80));
        const packed = deflateRawSync(plain.subarray(0, 200 * 128), options);
        assert.ok((await unpack(inflate64, packed, size)).output.equals(plain.subarray(0, 200 * 128)));
        await unpack(inflate64, flipped(packed, at % (packed.length * 8)), size);
      },
    ),
  };
}
