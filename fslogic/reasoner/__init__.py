r"""Takes a schema and a bound description, and decides whether some valid structure fits it. Start at `reasoner`.

A yes comes with a *witness*, a complete structure that fits; a no with a *conflict*, a minimal set of declarations
that rule it out. The unifier is asked first, then the solver (`inquiry`). `inhabit` asks the same of whole types.

>>> import fslogic
>>> print(fslogic.loads("type noun\n required num: sg|pl").counterexample("[num=sg]", "noun[]"))
noun[num=pl]
"""
