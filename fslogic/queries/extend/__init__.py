r"""Takes a bound description, and gives it back with all that the declarations and defaults add. Start at `extend`.

`spots` takes the description apart, `survey` finds what all its valid structures have in common, `defaults` fills in
defaults, and `summary` writes the result. `blame` says why there is none. `unify` and `complement` use these too.

>>> import fslogic
>>> print(fslogic.loads("type noun\n required num: sg|pl").extend("noun[]"))
noun[num=sg|pl]
"""
