r"""Takes a type, and gives valid structures: at random (start at `sample`), or to cover all pairs (`pairwise`).

>>> import fslogic
>>> sorted(map(str, fslogic.loads("type noun\n required num: sg|pl").sample("noun")))
['noun[num=pl]', 'noun[num=sg]']
"""
