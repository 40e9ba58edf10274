"""Reading and writing: TEI, the notation, `.fsl`, TDL, JSON, CSV, LaTeX, Schematron and SARIF.

A reader takes a file or a text, and gives declarations and entries. An *entry* is an outermost structure with its id,
its place and the declarations in force there. A writer takes descriptions or a schema, and gives text.
Start at `sources.Reader`. `registry` lists each format with its reader and its writers.

>>> from fslogic.formats import registry, sources
>>> entry = sources.Reader().description("[case=nom]")
>>> print(*registry.write("jsonl", "write", [entry.value]), end="")
{"type": null, "features": {"case": "nom"}}
"""
