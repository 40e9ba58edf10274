r"""Universal Dependencies: the words of CoNLL-U files as structures, and `feats.json` as declarations.

>>> from fslogic.formats.held import of_text
>>> from fslogic.formats.sources import Reader
>>> (word,) = Reader().entries(of_text("1\tdogs\tdog\tNOUN\t_\tNumber=Plur\t0\troot\t_\t_\n"))
>>> print(word.value, word.closure)
NOUN[Number=Plur] ambiguous
"""
