import type { Files } from "../../files.js";
import type { Term } from "../terms.js";
import { Effort } from "./effort.js";
import { readModules } from "./modules.js";
import { checkRestrictions } from "./restrictions.js";
import { Simplifier } from "./simplifier.js";

/** The start of a correct schema, simplified. */
export async function compileRelaxNg(files: Files): Promise<Term> {
  const main = await readModules(files);
  const effort = new Effort();
  const simplifier = new Simplifier(effort);
  const start = simplifier.simplify(main);
  checkRestrictions(start, (term) => simplifier.positionOf(term) ?? main.root.position, effort);
  return start;
}
