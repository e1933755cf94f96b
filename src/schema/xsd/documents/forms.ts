// The schema for schemas (Part 1, appendix A). One element can have several forms, by where it stands.

import { cached } from "../../../util/cached.js";

/** A position in an element's content, and the forms that are allowed there, by element name. */
export interface Slot {
  readonly forms: ReadonlyMap<string, string>;
  readonly isRequired: boolean;
  readonly repeats: boolean;
}

export interface Form {
  readonly name: string;
  /** For a message: "a top-level <element>". */
  readonly words: string;
  /** Each one's type, as attribute-types.ts names it. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly required: readonly string[];
  readonly slots: readonly Slot[];
}

const NAME = "name:NCName!";
const OCCURS = "minOccurs:nonNegativeInteger maxOccurs:bound";
const VALUE = "type:QName default:string fixed:string";
const ELEMENT = `${NAME} ${VALUE} nillable:boolean block:blockSet`;
const OCCURS_IN_ALL = "minOccurs:zeroOrOne maxOccurs:zeroOrOne";
const WILDCARD = "namespace:namespaces processContents:process";

const REDEFINABLE = "simpleType.top|complexType.top|group.top|attributeGroup.top";
const IN_ELEMENT = "annotation? simpleType|complexType? unique|key|keyref*";
const IN_SIMPLE_TYPE = "annotation? restriction|list|union";
const IN_GROUP = "annotation? element|group|choice|sequence|any*";
const IN_ALL = "annotation? element.all*";
const IN_KEY = "annotation? selector field+";
const PARTICLE = "group|all|choice|sequence";
const ATTRIBUTES = "attribute|attributeGroup* anyAttribute?";
const IN_COMPLEX_TYPE = `annotation? simpleContent|complexContent|${PARTICLE}? ${ATTRIBUTES}`;
const FACETS =
  "enumeration|pattern|length|minLength|maxLength|minInclusive|maxInclusive|minExclusive|maxExclusive|" +
  "totalDigits|fractionDigits|whiteSpace*";

type Row = readonly [attributes: string, content?: string];

const facet = (type: string): Row => [`value:${type}! fixed:boolean`];

/**
 * "!" marks a required attribute. Every element but the two inside an annotation also has `id`. The default content is
 * an annotation.
 */
const ROWS: Readonly<Record<string, Row>> = {
  schema: [
    "targetNamespace:namespace version:token attributeFormDefault:form elementFormDefault:form " +
      "blockDefault:blockSet finalDefault:finalSet",
    `include|import|redefine|annotation* ${REDEFINABLE}|element.top|attribute.top|notation|annotation*`,
  ],
  include: ["schemaLocation:anyURI!"],
  import: ["namespace:namespace schemaLocation:anyURI"],
  redefine: ["schemaLocation:anyURI!", `${REDEFINABLE}|annotation*`],
  annotation: ["", "appinfo|documentation*"],
  appinfo: ["source:anyURI"],
  documentation: ["source:anyURI"],
  notation: [`${NAME} public:token system:anyURI`],

  "element.top": [`${ELEMENT} substitutionGroup:QName abstract:boolean final:complexSet`, IN_ELEMENT],
  element: [`${ELEMENT} form:form ${OCCURS}`, IN_ELEMENT],
  "element.ref": [`ref:QName! ${OCCURS}`],
  "element.all": [`${ELEMENT} form:form ${OCCURS_IN_ALL}`, IN_ELEMENT],
  "element.all.ref": [`ref:QName! ${OCCURS_IN_ALL}`],
  unique: [NAME, IN_KEY],
  key: [NAME, IN_KEY],
  keyref: [`${NAME} refer:QName!`, IN_KEY],
  selector: ["xpath:token!"],
  field: ["xpath:token!"],

  "attribute.top": [`${NAME} ${VALUE}`, "annotation? simpleType?"],
  attribute: [`${NAME} ${VALUE} form:form use:use`, "annotation? simpleType?"],
  "attribute.ref": ["ref:QName! default:string fixed:string use:use"],
  "attributeGroup.top": [NAME, `annotation? ${ATTRIBUTES}`],
  attributeGroup: ["ref:QName!"],
  anyAttribute: [WILDCARD],

  "group.top": [NAME, "annotation? all.named|choice.named|sequence.named"],
  group: [`ref:QName! ${OCCURS}`],
  all: ["minOccurs:zeroOrOne maxOccurs:one", IN_ALL],
  choice: [OCCURS, IN_GROUP],
  sequence: [OCCURS, IN_GROUP],
  "all.named": ["", IN_ALL],
  "choice.named": ["", IN_GROUP],
  "sequence.named": ["", IN_GROUP],
  any: [`${WILDCARD} ${OCCURS}`],

  "complexType.top": [`${NAME} mixed:boolean abstract:boolean block:complexSet final:complexSet`, IN_COMPLEX_TYPE],
  complexType: ["mixed:boolean", IN_COMPLEX_TYPE],
  simpleContent: ["", "annotation? restriction.simple|extension.simple"],
  complexContent: ["mixed:boolean", "annotation? restriction.complex|extension.complex"],
  "restriction.simple": ["base:QName!", `annotation? simpleType? ${FACETS} ${ATTRIBUTES}`],
  "extension.simple": ["base:QName!", `annotation? ${ATTRIBUTES}`],
  "restriction.complex": ["base:QName!", `annotation? ${PARTICLE}? ${ATTRIBUTES}`],
  "extension.complex": ["base:QName!", `annotation? ${PARTICLE}? ${ATTRIBUTES}`],

  "simpleType.top": [`${NAME} final:simpleSet`, IN_SIMPLE_TYPE],
  simpleType: ["", IN_SIMPLE_TYPE],
  restriction: ["base:QName", `annotation? simpleType? ${FACETS}`],
  list: ["itemType:QName", "annotation? simpleType?"],
  union: ["memberTypes:QNames", "annotation? simpleType*"],
  enumeration: ["value:string!"],
  pattern: ["value:string!"],
  length: facet("nonNegativeInteger"),
  minLength: facet("nonNegativeInteger"),
  maxLength: facet("nonNegativeInteger"),
  minInclusive: facet("string"),
  maxInclusive: facet("string"),
  minExclusive: facet("string"),
  maxExclusive: facet("string"),
  totalDigits: facet("positiveInteger"),
  fractionDigits: facet("nonNegativeInteger"),
  whiteSpace: facet("whiteSpace"),
};

/** Whether anything at all may be in an element of this name. */
export const isFreeText = (kind: string): boolean => kind === "appinfo" || kind === "documentation";

const kindOf = (formName: string): string => formName.split(".")[0];

function slotOf(text: string): Slot {
  const names = text.replace(/[?*+]$/, "").split("|");
  return {
    forms: new Map(names.map((name) => [kindOf(name), name])),
    isRequired: !/[?*]$/.test(text),
    repeats: /[*+]$/.test(text),
  };
}

function wordsFor(name: string): string {
  const tag = `<${kindOf(name)}>`;
  const inAll = name.includes(".all") ? " in <all>" : "";
  if (name.endsWith(".ref")) return `${tag} with "ref"${inAll}`;
  if (name.endsWith(".top")) return `a top-level ${tag}`;
  if (name.endsWith(".named")) return `the ${tag} of a named group`;
  return `${name}.top` in ROWS ? `a local ${tag}` : tag + inAll;
}

function built(name: string): Form {
  const [attributes, content = "annotation?"] = ROWS[name];
  const pairs = `${attributes} ${isFreeText(name) ? "" : "id:NCName"}`
    .split(" ")
    .filter(Boolean)
    .map((text) => text.split(":"));
  return {
    name,
    words: wordsFor(name),
    attributes: new Map(pairs.map(([attribute, type]) => [attribute, type.replace("!", "")])),
    required: pairs.filter(([, type]) => type.endsWith("!")).map(([attribute]) => attribute),
    slots: content.split(" ").map(slotOf),
  };
}

const forms = new Map<string, Form>();

export function formOf(name: string, hasRef: boolean): Form {
  if (hasRef && `${name}.ref` in ROWS) return formOf(`${name}.ref`, false);
  return cached(forms, name, () => built(name));
}
