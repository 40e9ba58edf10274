"""Reading TDL, the language of DELPH-IN grammars: it takes files, and gives declarations and entries.

Start at `reading`. `files` follows the includes, `parsing` has PyDelphin parse each file, and `config` reads the
configuration of ACE. `terms` flattens each definition, and `grammar` declares the types.

>>> from fslogic.formats.held import of_text
>>> from fslogic.formats.tdl.reading import read_grammar
>>> [each.name for each in read_grammar([of_text("sign := *top*. word := sign.")]).types]
['*top*', 'sign', 'word']
"""
