"""Takes a type of a schema; counts, lists or samples its valid structures. Start at `selection`.

Each *attempt* unfolds recursion and collections a little further, until it reaches all structures or `pumping` proves
that they are infinitely many. What an attempt reaches is a *space*.

>>> from fslogic.counting.totals import Totals
>>> from fslogic.formats.fsl import parse_fsl
>>> from fslogic.schema.schema import Schema
>>> Totals(Schema(parse_fsl("type agr\\n  optional num: sg | pl"))).of("agr")
3
"""
