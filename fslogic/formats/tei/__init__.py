"""Reading TEI P5 and P4.

`scanner` turns XML into `records`, which a `document` keeps in a `store`. An `assembly` joins a document to those it
includes and points to. `stream` walks it, and `values` and `declarations` build the model from `nodes` on demand.
"""
