"""Answers that need no solver. Takes bound descriptions; gives yes or no, both certain, or "cannot tell".

`untyped` works without declarations and `typed` under them. `evaluate` checks one complete structure.

>>> from fslogic.formats.notation import parse
>>> from fslogic.unifier.untyped.structural import subsumes
>>> subsumes(parse("[num=sg|pl]"), parse("[num=sg, case=nom]"))
True
"""
