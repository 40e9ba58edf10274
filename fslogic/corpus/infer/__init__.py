"""Takes structures; gives declarations under which they are valid. Start at `infer`.

`survey` counts the values, `ranges` drafts the types, and `rules` (likely ones) or `exact` adds constraints. The
likely ones are found by `chance` and thinned by `implied`, and `exceptions` reports the structures that break them.

>>> from fslogic.corpus.infer.infer import infer
>>> from fslogic.corpus.reading import Corpus, Trail, structures
>>> print(infer(structures(Corpus(["agr[num=sg]", "agr[num=pl]"]), Trail())).declarations.types[0].features[0].range)
sg|pl
"""
