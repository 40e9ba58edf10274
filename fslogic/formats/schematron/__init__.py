"""Writing ISO Schematron, for XML editors that validate as one types: it takes a schema, and gives XML.

Start at `writer`. `fitting` turns descriptions into XPath tests, from the pieces in `xpath`.

>>> from fslogic.formats.schematron import xpath
>>> xpath.having("tei:symbol", xpath.among("@value", ["sg", "pl"]))
"tei:symbol[(@value = 'pl' or @value = 'sg')]"
"""
