export default async function read(records) {
  const rows = [];
  for await (const node of records) rows.push([node.value, node.source, node.position]);
  return rows;
}
