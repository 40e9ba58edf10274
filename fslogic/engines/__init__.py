"""Ways to solve a formula. The only package that imports a solver."""
