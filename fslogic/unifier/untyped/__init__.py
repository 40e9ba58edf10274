"""Unification and subsumption of two descriptions without declarations. Start at `structural`.

>>> from fslogic.formats.notation import parse
>>> from fslogic.unifier.untyped.structural import unify
>>> print(unify(parse("[num=sg|pl]"), parse("[num=sg, case=nom]")))
[num=sg, case=nom]
"""
