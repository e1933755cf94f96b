// The speed section's results as SVG: bars for the library, and ticks for what is only there for scale.

const [LEFT, TOP, WIDTH, ROW] = [90, 56, 600, 34];
const [LEAST, MOST] = [0.5, 32];
const COLOURS = { stream: "#1f6feb", parse: "#8fb8f5", xmlwf: "#c2410c", read: "#57606a" };
const LABELS = { stream: "stream", parse: "parse + release", xmlwf: "xmlwf (C, only checks)", read: "plain reading" };

/** The scale is logarithmic, since these are ratios. */
const x = (ratio) =>
  Math.round(LEFT + (Math.log(Math.min(Math.max(ratio, LEAST), MOST) / LEAST) / Math.log(MOST / LEAST)) * WIDTH);
const text = (left, top, words, anchor = "start") =>
  `<text x="${left}" y="${top}" text-anchor="${anchor}">${words}</text>`;
const box = (left, top, width, height, fill) =>
  `<rect x="${left}" y="${top}" width="${width}" height="${height}" fill="${fill}"/>`;

function row(result, top) {
  const bar = (name, offset) =>
    box(Math.min(x(1), x(result[name])), top + offset, Math.abs(x(result[name]) - x(1)), 12, COLOURS[name]);
  const tick = (name) => box(x(result[name]) - 1, top - 2, 3, 29, COLOURS[name]);
  return [text(LEFT - 8, top + 17, result.job, "end"), bar("stream", 0), bar("parse", 13), tick("xmlwf"), tick("read")];
}

export function chartOf(results) {
  const bottom = TOP + results.length * ROW;
  const parts = [
    box(0, 0, "100%", "100%", "#fff"),
    text(LEFT, 18, "Speed over the fastest of saxes, saxen, easysax and htmlparser2"),
    ...Object.keys(COLOURS).flatMap((name, index) => [
      box(LEFT + index * 155, 29, 10, 10, COLOURS[name]),
      text(LEFT + index * 155 + 14, 38, LABELS[name]),
    ]),
    ...[0.5, 1, 2, 3, 4, 8, 16, 32].flatMap((ratio) => [
      box(x(ratio), TOP - 6, 1, bottom - TOP + 6, ratio === 1 ? "#000" : "#d0d7de"),
      text(x(ratio), bottom + 15, `${ratio}×`, "middle"),
    ]),
    ...results.flatMap((result, index) => row(result, TOP + index * ROW)),
  ];
  const size = `width="${LEFT + WIDTH + 30}" height="${bottom + 24}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12">\n${parts.join("\n")}\n</svg>\n`;
}
