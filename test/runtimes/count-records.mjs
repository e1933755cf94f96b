export default async function countRecords(records, { data }) {
  if (data?.failWith) throw Object.assign(new Error("The handler failed"), { code: data.failWith });
  let count = 0;
  for await (const _ of records) count++;
  return count;
}
