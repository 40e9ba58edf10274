"""The Python interface: takes files, texts and Python values, and gives answers as objects. It prints nothing.

Start at `system`. It, `descriptions`, `exchange` and `inputs` hold the public names, and `arguments` checks what they
are given. The other modules do the work, for them and for the commands alike, on a `core.Core`.

>>> import fslogic
>>> fslogic.loads("type noun\\n  required case: nom | acc").count("noun")
2
"""
