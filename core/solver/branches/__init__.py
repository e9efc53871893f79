"""The search for every branch that leaves a pose. The solver and the analysis of mobility share it."""
