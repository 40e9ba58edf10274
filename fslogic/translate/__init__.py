"""Takes bound descriptions and a `Schema`, and gives a Boolean formula that any solver can take.

Start at `formula` for what that is, `fitting` for one description, and `unfolding` for a whole question. `witness`
turns a solution back into a structure.

>>> from fslogic.translate.formula import Circuit
>>> circuit = Circuit()
>>> dative = circuit.equals(circuit.variable(4), 2)  # the third of four cases
>>> circuit.evaluate([dative, -dative], solution=[2])
[True, False]
"""
