"""Takes a schema and a description; gives a valid structure that fits, a clash, or None. Start at `search`.

>>> from fslogic import Structure
>>> from fslogic.formats.fsl import parse_fsl
>>> from fslogic.schema.schema import Schema
>>> from fslogic.unifier.typed.search import Unifier
>>> print(Unifier(Schema(parse_fsl("type agr\\n  required num: sg | pl"))).decide(Structure("agr")).value)
agr[num=sg]
"""
