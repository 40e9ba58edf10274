r"""Takes a schema, and gives the status of each type and the faults of the declarations. Start at `check`.

`failures` and `steps` explain the types that have no valid structure. `written` finds slips without reasoning.
`features` and `rules` find declarations that do no work, with the many small questions of `asking`.

>>> import fslogic
>>> fslogic.loads("type chain\n required next: chain[]").check().types["chain"].status
'circular'
"""
