// One small schema, and documents that break it in known places.

export const SHOP = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns="urn:shop" targetNamespace="urn:shop"
    elementFormDefault="qualified">
  <xs:element name="shop"><xs:complexType><xs:sequence>
    <xs:element name="day" type="xs:date"/>
    <xs:element name="shelf" type="Shelf" maxOccurs="3"/>
    <xs:element name="total" type="xs:int"/>
  </xs:sequence></xs:complexType></xs:element>
  <xs:complexType name="Shelf">
    <xs:sequence><xs:element name="item" type="Item" minOccurs="2" maxOccurs="5000"/></xs:sequence>
  </xs:complexType>
  <xs:complexType name="Corner"><xs:complexContent><xs:extension base="Shelf">
    <xs:sequence><xs:element name="sign" type="xs:QName"/></xs:sequence>
  </xs:extension></xs:complexContent></xs:complexType>
  <xs:complexType name="Item">
    <xs:sequence>
      <xs:element name="name" type="xs:NCName"/>
      <xs:element name="price" type="xs:decimal" minOccurs="0"/>
    </xs:sequence>
    <xs:attribute name="id" type="xs:int" use="required"/>
  </xs:complexType>
</xs:schema>`;

export const item = (id, content = "<name>pen</name><price>1.50</price>") => `<item id="${id}">${content}</item>`;
export const items = (count) => Array.from({ length: count }, (_, id) => item(id));
export const shelf = (content) => `<shelf>\n${content.join("\n")}\n</shelf>`;
export const corner = (content) => `<shelf xsi:type="Corner">\n${content.join("\n")}\n<sign>xsi:a</sign></shelf>`;

export const shop = (shelves, { day = "2024-01-31", total = "<total>1</total>" } = {}) =>
  `<shop xmlns="urn:shop" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><day>${day}</day>${shelves.join("")}${total}</shop>`;

/** The second and the fourth item are invalid. */
export const FLAWED = shop([
  shelf([item(0), item(1, "<name>a b</name>"), item(2), item(3, "<price>1</price>"), item(4)]),
]);
