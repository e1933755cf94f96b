// Which targets get related tables.

import type { Destination } from "../../output/destination.js";
import { isUrl } from "../../util/runtime/realms.js";
import type { DatabaseAddress } from "../database/index.js";
import { pathOf } from "../destinations.js";
import type { ConvertOptions } from "../options.js";

export type TablesTarget = DatabaseAddress | { readonly template: string };

/** Null for one table. With a `format`, a name such as `out.db` is an ordinary file. */
export function tablesTargetOf(target: Destination, { format }: ConvertOptions): TablesTarget | null {
  const isPostgres = (text: string | undefined) => /^postgres(ql)?:\/\//i.test(text ?? "");
  const path = isUrl(target) && isPostgres(target.href) ? target.href : pathOf(target);
  if (path === undefined) return null;
  if (isPostgres(path)) return { postgres: path };
  if (path.includes("{table}")) return { template: path };
  return format === undefined && /\.(sqlite3?|db)$/i.test(path) ? { sqlite: path } : null;
}
