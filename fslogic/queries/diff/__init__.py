r"""Takes two schemas, and gives for each type a structure that only one of them allows, if any. Start at `diff`.

>>> import fslogic
>>> old, new = (fslogic.loads(f"type noun\n required num: {values}") for values in ("sg|pl", "sg|du|pl"))
>>> print(old.diff(new).types["noun"].gained)
noun[num=du]
"""
