// Sections 4.8 to 4.10, and the constraints of 4.16 on names.

import { quoted } from "../../../util/errors.js";
import { localNameOf, prefixOf } from "../../../util/grammar.js";
import { badSchema } from "../../files.js";
import { nameOf } from "../../names.js";
import type { Syntax } from "../syntax.js";
import type { NameClass } from "../terms.js";
import type { Effort } from "./effort.js";

/** As section 4.16 spells it, with no last slash. */
const XMLNS = "http://www.w3.org/2000/xmlns";

interface Setting {
  readonly isAttribute: boolean;
  /** The nearest wildcard that this is an exception to. */
  readonly wildcard: "anyName" | "nsName" | null;
  readonly effort: Effort;
}

/** Of an `element` or an `attribute`, in which the namespace `ns` is in effect. */
export function namesOf(owner: Syntax, ns: string, effort: Effort): NameClass {
  const { name, ns: ownNs = "" } = owner.attributes;
  const setting = { isAttribute: owner.kind === "attribute", wildcard: null, effort };
  if (name === undefined) return nameClassOf(owner.children[0], ns, setting);
  return singleName(name, setting.isAttribute ? ownNs : ns, owner, setting);
}

function nameClassOf(syntax: Syntax, inherited: string, setting: Setting): NameClass {
  const { kind, children, position } = syntax;
  const ns = syntax.attributes.ns ?? inherited;
  setting.effort.build(1, position);
  if (kind === "name") return singleName(syntax.text, ns, syntax, setting);
  if (kind !== "anyName" && kind !== "nsName") {
    const choices = children.map((child) => nameClassOf(child, ns, setting));
    return choices.length === 1 ? choices[0] : { kind: "choice", choices };
  }
  if (setting.wildcard === "nsName" || setting.wildcard === kind)
    throw badSchema(`The exceptions to <${setting.wildcard}> cannot include <${kind}>`, position);
  const except = children.length > 0 ? nameClassOf(children[0], ns, { ...setting, wildcard: kind }) : null;
  if (kind === "anyName") return { kind, except };
  if (setting.isAttribute && ns === XMLNS) throw noAttribute(syntax);
  return { kind, uri: ns, except };
}

function singleName(qName: string, ns: string, syntax: Syntax, { isAttribute, effort }: Setting): NameClass {
  const prefix = prefixOf(qName);
  const uri = prefix === null ? ns : syntax.namespaces.uriOf(prefix);
  if (uri === null) throw badSchema(`The prefix of ${quoted(qName)} is not declared`, syntax.position);
  // Each name holds a copy of its namespace, however long.
  effort.check(uri.length + qName.length, syntax.position);
  const name = nameOf(uri, localNameOf(qName));
  if (isAttribute && (uri === XMLNS || name.key === "xmlns")) throw noAttribute(syntax);
  return { kind: "name", name };
}

const noAttribute = ({ position }: Syntax) =>
  badSchema("A namespace declaration is no attribute, so a schema cannot name it as one", position);
