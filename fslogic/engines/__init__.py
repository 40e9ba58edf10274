"""Takes a formula from `translate`, and finds, lists or counts its solutions. No other package imports a solver.

Start at `z3_session` for one solution, and at `choice` for all of them, from the graph, z3 or python-constraint.

>>> from fslogic.engines.choice import Problem, Search
>>> from fslogic.translate.formula import Circuit
>>> circuit = Circuit()
>>> case = circuit.variable(4)
>>> Search(Problem(circuit, [-circuit.equals(case, 2)], shown=[case]), "graph").total(weights=[[1, 1, 1, 1]])
3
"""
