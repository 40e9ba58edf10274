"""What can feed the rules of a TDL grammar. `feeding` tests single steps, and `rules` draws the conclusions.

>>> import fslogic
>>> grammar = fslogic.loads('''
... :begin :type. list := *top*. null := list. cons := list & [ FIRST *top*, REST list ].
... sign := *top*. word := sign. phrase := sign & [ ARGS list ]. :end :type.
... :begin :instance :status rule. lift := phrase & [ ARGS < word > ]. :end :instance.
... :begin :instance :status lex-entry. cat := word. :end :instance.''', format="tdl")
>>> grammar.rules().rules["lift"].daughters[0].entries
('cat',)
"""
