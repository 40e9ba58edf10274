"""The second translation: bound descriptions and a `Schema` as a z3 formula over real sorts.

It shares no code with the first, so that it can be a second opinion on it. Read `heads` for the sorts, `terms` for the
constants of one structure, `descriptions` and `members` for what fits, and `validity` for the declarations. `deciding`
answers a question with them, `models` reads a model back, and `script` writes SMT-LIB.

>>> from fslogic import parse
>>> from fslogic.schema.schema import Schema
>>> from fslogic.translate.sorts.deciding import decide
>>> decide(Schema(), parse('[s=lt("a") & gt("b")]')).witness is None
True
"""
