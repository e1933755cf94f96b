import { noTableFindings, type Table, type TableFindings, type TableFormat, tableOf } from "../convert/table.js";
import { mappingFromJSON } from "../mapping/from-json.js";
import type { MappingJson } from "../mapping/saved.js";
import type { Records } from "../read/records.js";
import type { PartInfo } from "../scale/task.js";
import type { Node } from "../tree/node.js";
import { type FormattedPart, formatPart, type PartData } from "./part.js";

export { onInvalid } from "./part.js";

/** A thread serves one command. */
let table: Table | undefined;

export default async function convertPart(
  records: Records<Node>,
  part: PartInfo,
): Promise<FormattedPart<TableFindings>> {
  const [json, format, escapesFormulas] = (part.data as PartData<[MappingJson, TableFormat, boolean]>).recipe;
  table ??= await tableOf(mappingFromJSON(json), format, escapesFormulas);
  return formatPart(records, part, table, noTableFindings());
}
