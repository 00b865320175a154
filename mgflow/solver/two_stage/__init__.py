"""Models whose blocks have costs: Benders decomposition with optimality cuts, and the choice among equal optima."""
