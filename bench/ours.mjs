// The library doing a job of jobs.mjs. Its import is part of the time, as a peer's is.

const library = () => import("xml-node-stream");

function handle(node, fields, tally) {
  tally.records++;
  for (const field of fields) for (const value of node.select(field)) tally.add(value);
}

export const ours = {
  async stream(file, { record, fields }, tally, backend) {
    for await (const node of (await library()).stream(file, record, { backend })) handle(node, fields, tally);
  },
  async text(file, _job, tally) {
    await (await library()).route(file, { text: { text: (piece) => tally.add(piece) } });
  },
  async count(file, _job, tally, pattern) {
    for await (const _ of (await library()).stream(file, pattern)) tally.records++;
  },
  async parse(file, { record, fields }, tally) {
    const onNode = (node) => {
      if (node.path !== record) return;
      handle(node, fields, tally);
      node.release();
    };
    await (await library()).parse(file, onNode);
  },
};
