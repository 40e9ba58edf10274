"""Takes a corpus and a type; gives the legal values that occur and those that never do. Start at `coverage`.

>>> from fslogic.corpus.coverage.coverage import Corpus, coverage
>>> from fslogic.formats.fsl import parse_fsl
>>> corpus = Corpus(["agr[num=sg]"], declarations=parse_fsl("type agr\\n  required num: sg | pl"))
>>> print(*coverage(corpus, "agr").features["num"].missing)
pl
"""
