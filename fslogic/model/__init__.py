"""The data that all other packages pass around: descriptions, declarations, places and findings. None can be changed.

A *description* stands for the set of the values that fit it. It is built from Python values or by a reader in
`formats`, and prints as the notation. Start at `values`, then `declarations` and `heads`.

>>> from fslogic.model.values import Structure
>>> noun = Structure("noun", {"agr": {"per": 3}})
>>> print(noun, noun["agr/per"])
noun[agr=[per=3]] 3
"""
