<?xml version="1.0" encoding="UTF-8"?>
<books>
  <book isbn="9780000000002">
    <title>The Northern Voyage</title>
    <author>Harbour Press</author>
    <price currency="EUR">12.50</price>
    <categories><category>travel</category><category>history</category></categories>
  </book>
  <book isbn="9780000000019">
    <title>Salt &amp; Stone</title>
    <author>Field Notes</author>
    <price currency="EUR">8.00</price>
    <categories><category>cooking</category></categories>
  </book>
  <book isbn="9780000000026">
    <title>Un hiver à Zürich</title>
    <author>Éditions du Lac</author>
    <price currency="CHF">21.90</price>
    <categories/>
  </book>
</books>
