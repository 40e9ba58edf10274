"""A module for each command: `say` words its result on a `Page`, and `as_json` gives the data of `--format json`.

>>> from fslogic.render.answers import subsumes
>>> subsumes.as_json(holds=True, vacuous=False, example=None, unshared=())
{'subsumes': True, 'vacuous': False, 'counterexample': None}
"""
