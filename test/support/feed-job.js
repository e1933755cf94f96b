// The job that is run on a feed in every way, and a thread's share of it.
import { integer, many, mapping, one, optional } from "xml-node-stream";

export const OPTIONS = { namespaces: { c: "urn:c" } };

/** These stay inside the record, so the fast paths can read them. */
export const OWN_FIELDS = {
  id: one("@id"),
  n: one("@n", integer),
  name: optional("name"),
  code: optional("c:code"),
  tags: many("tag"),
};

export const mappingOf = (pattern) =>
  mapping(pattern, { ...OWN_FIELDS, group: one("ancestor::group/@id"), parent: one("name(..)") });

export const rejectOf = ({ code, reason, line, column, offset, path }, text) => ({
  place: { line, column, offset, path },
  code,
  reason,
  text,
});

export default async function readPart(records, { data: pattern }) {
  const job = mappingOf(pattern);
  const outcome = { rows: [], refused: [] };
  for await (const record of records) {
    try {
      outcome.rows.push(job.read(record));
    } catch (error) {
      outcome.refused.push(rejectOf(error, record.toXml()));
    }
  }
  return outcome;
}
