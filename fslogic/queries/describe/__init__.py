"""What picks some rows out of a table, and what keeps all of them apart. Start at `describe`.

Both questions ask for a smallest set that meets each of many sets, which `hitting` puts to the solver.

>>> from fslogic.queries.describe.hitting import smallest_hitting
>>> sets = [0b011, 0b110]
>>> bin(smallest_hitting(3, lambda chosen: [each for each in sets if not each & chosen]).chosen)
'0b10'
"""
