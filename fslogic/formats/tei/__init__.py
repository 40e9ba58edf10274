"""Reading TEI P5 and P4: it takes XML, and gives entries, declarations and findings. Start at `stream.Source`.

`scanner` turns XML into `records`, which a `document` keeps in a `store`. An `assembly` joins a document to those it
includes and points to. `stream` walks it, and `values` and `declarations` build the model from `nodes` on demand.
`trees` reads a tree that is parsed already, and `editing` changes the structures of a document in place.

>>> from fslogic.formats import held, sources
>>> print(sources.Reader().description(held.of_text('<fs type="noun"><f name="case">nom</f></fs>')).value.type)
noun
"""
