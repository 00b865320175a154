"""From a model to its optimum: scaling, solvers, and the decompositions. Nothing here knows a component."""
