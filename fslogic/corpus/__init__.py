"""Takes a `Corpus` of files, read as streams and spread over processes; gives one result for them all.

Start at `reading`, then at the question: `validate`, `find`, `extend`, `coverage` or `infer`. A *token* is an element
of the text, such as a word, that points to a structure.

>>> from fslogic.corpus.reading import Corpus
>>> from fslogic.corpus.validate import validate
>>> validate(Corpus(["[num=sg]"])).counts["unchecked"]  # no declarations govern it
1
"""
