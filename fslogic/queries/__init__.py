"""One module or subpackage for each question: unify, subsumes, count, prove, validate, extend, check, diff and more.

Each takes a `Schema`, and most take descriptions that `prepare` has *bound*, that is, read under its declarations.
They give plain data, and raise `Undecided` at a limit. Start at `subsumes`, the shortest.

>>> import fslogic
>>> fslogic.subsumes("[case=nom|acc]", "[case=nom, num=sg]")
True
"""
