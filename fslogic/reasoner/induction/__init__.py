r"""Takes a bound description, and decides whether a *tree*, a valid structure without a cycle, fits it.

Start at `proofs`. `observables` lists what the rules can see of a structure from above, `step` is the formula for one
structure over its children, and `fixpoint` searches with it for a tree or for lemmas. None of these three is trusted:
the evaluator checks each tree, and `proofs` has the ordinary reasoner confirm the lemmas.

>>> import fslogic
>>> chain = fslogic.loads("type c\n required n: 0|1\n optional next: c[]\n rule [n=1] -> [next=[n=1]]")
>>> bool(chain.prove("c", "[] -> [n=0]")), bool(chain.prove("c", "[] -> [n=0]", finite=True))
(False, True)
"""
