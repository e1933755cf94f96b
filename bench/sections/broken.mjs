import { stream } from "xml-node-stream";
import { atMost, bestSeconds } from "../measure.mjs";

const SOUND = "<i><b>1</b></i>";
const BROKEN = {
  "a bare ampersand": "<i><b>&</b></i>",
  "a lost end tag": "<i><b>2</b>",
  "a lost start tag": "<b>2</b></i>",
  "a misspelled start tag": "<x><b>2</b></i>",
  "an unclosed comment": "<i><!-- 2</i>",
  "an unclosed CDATA section": "<i><![CDATA[2</i>",
  "an unclosed instruction": "<i><?pi 2</i>",
  "a cut in a CDATA section": "<i><b><![CDATA[2",
};

export default async function broken({ rounds }) {
  for (const [name, record] of Object.entries(BROKEN)) {
    for (const pattern of ["i", "/r/i"]) {
      const seconds = (count) =>
        bestSeconds(rounds, async () => {
          let rejected = 0;
          const xml = `<r>${(SOUND + record).repeat(count)}</r>`;
          for await (const _ of stream(xml, pattern, { onBroken: () => rejected++ }));
          if (rejected !== count) throw new Error(`${rejected} of ${count} records were rejected`);
        });
      const whole = await seconds(30_000);
      atMost(
        `30,000 with ${name}, by ${pattern}: ${whole.toFixed(1)} s, over 3,000`,
        whole / (await seconds(3000)),
        15,
      );
    }
  }
}
