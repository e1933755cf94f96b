import type { SchemaFile } from "../../files.js";
import { XML, XSD } from "../../names.js";

/** The attributes that XML itself, XML Base and xml:id define. */
export const XML_NAMESPACE_FILE: SchemaFile = {
  name: null,
  text: `<schema xmlns="${XSD}" targetNamespace="${XML}">
  <attribute name="lang"><simpleType><union memberTypes="language">
    <simpleType><restriction base="string"><length value="0"/></restriction></simpleType>
  </union></simpleType></attribute>
  <attribute name="space"><simpleType><restriction base="NCName">
    <enumeration value="default"/><enumeration value="preserve"/>
  </restriction></simpleType></attribute>
  <attribute name="base" type="anyURI"/>
  <attribute name="id" type="ID"/>
  <attributeGroup name="specialAttrs">
    <attribute ref="xml:lang"/><attribute ref="xml:space"/><attribute ref="xml:base"/><attribute ref="xml:id"/>
  </attributeGroup>
</schema>`,
};
