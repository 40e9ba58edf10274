"""What is done with a formula over sorts. The translation itself imports nothing from here.

`structure` hands it to the caller's solver, `script` writes it as SMT-LIB, and `models` reads a model back. `deciding`
answers a question with it, and turns to `relaxation` for a proof where no formula is exact.

>>> from fslogic import parse
>>> from fslogic.schema.schema import Schema
>>> from fslogic.translate.sorts.uses.deciding import decide
>>> decide(Schema(), parse('[s=lt("a") & gt("b")]')).witness is None
True
"""
