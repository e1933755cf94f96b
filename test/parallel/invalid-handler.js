const refused = [];

export const onInvalid = (error, record, part) => void refused.push([record.attr("id"), error.code, part.data]);

export default async function handle(records) {
  let count = 0;
  for await (const _ of records) count++;
  return { count, refused: refused.splice(0) };
}
