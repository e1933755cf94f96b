import type { MappingChange } from "../infer/widen.js";
import { planTables } from "./plan.js";
import type { TableMapping } from "./saved.js";
import type { Shape } from "./shape.js";

/** What documents or a schema say of the tables. */
export interface Survey extends Omit<TableMapping, "version" | "tables"> {
  /** Its children are the top tables' elements. */
  readonly top: Shape;
  /** Only from a schema: its children are the other roots that it allows. Their tables get the names that are left. */
  readonly rare?: Shape;
}

/** The mapping for a survey. With `old`, it is that mapping widened. */
export function mappingOfSurvey(
  { top, rare, ...survey }: Survey,
  old?: TableMapping,
  onChange?: (change: MappingChange) => void,
): TableMapping {
  const { tables, ...earlier } = old ?? { tables: [] };
  const namespaces = survey.namespaces && { namespaces: { ...survey.namespaces, ...old?.namespaces } };
  return { version: 1, ...survey, ...earlier, ...namespaces, tables: planTables({ top, rare }, tables, onChange) };
}
