"""Writing TEI P5: it takes descriptions or a schema, and gives XML. Start at `structures` or `declarations`.

P5 has no element for some things, such as `&`. `values`, `rules` and `inheritance` first say those in other terms,
which is called *lowering*, and report what is rewritten or lost.

>>> from fslogic.formats.notation import parse
>>> from fslogic.formats.tei_writer.structures import Writer
>>> Writer().element(parse("[case=nom]"))
['<fs>', '  <f name="case"><symbol value="nom"/></f>', '</fs>']
"""
