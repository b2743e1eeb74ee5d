"""The search over boxes in which the barycenter may lie: a method, and sADMM's presolve."""
