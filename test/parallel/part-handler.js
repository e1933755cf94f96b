import { setTimeout } from "node:timers/promises";

export default async function handle(records, { index, data }) {
  if (data?.started) Atomics.add(data.started, 0, 1);
  if (index === data?.failAt) throw Object.assign(new RangeError("mine"), { code: 11_000 });
  if (index === 0 && data?.pause) await setTimeout(data.pause);
  const values = [];
  for await (const record of records) values.push(data?.selector ? record.find(data.selector) : record.value);
  return values;
}
