"""From a type and bounds to a formula whose weighted solutions are its structures, each once. Start at `encoding`.

`draft` finds the places that need a variable, `options` their values, and `rows` reads solutions back. Values that no
rule tells apart form a *family*, which is counted by arithmetic:

>>> from fslogic.counting.formula.families import Collections, Finite
>>> Collections("set", Finite([], [(0, 10, None)]), least=0, most=None).size  # the sets of digits
1024
"""
