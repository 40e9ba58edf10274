r"""Takes a structure as it is written, and gives a verdict with its findings. Start at `verdicts`.

A *variant* is one complete structure that the text stands for: each choice made, and unwritten features absent. The
text is valid if all its variants are, with their defaults; completable if it only has a valid extension; else invalid.
`graph` holds all variants at once, `faults` inspects them, and `wording` makes the findings.

>>> import fslogic
>>> fslogic.loads("type noun\n required num: sg|pl").validate("noun[num=sg|du]").verdict
'completable'
"""
