"""The second translation: bound descriptions and a `Schema` as a z3 formula over real sorts.

It shares no code with the first, so that it can be a second opinion on it. Read it in this order:

- `terms`: the constants of one structure, path by path;
- `descriptions`: whether a term fits, with one case for each construct of the TEI chapter;
- `validity`: what the declarations demand.

They leave the choice of sorts to `heads` and `mentions`, shared values to `labels` and `equality`, and collections and
merges to `members`. Nothing here solves a formula, reads a model or prints: that is in `uses`.

>>> import z3, fslogic
>>> span = fslogic.loads("type span\\n  required end: int(0..9)").to_z3("span", ctx=z3.Context())
>>> z3.simplify(span.fits("[end=3|4]"))
And(span/end?, Or(span/end == 3, span/end == 4))
"""
