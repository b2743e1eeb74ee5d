"""The p-median problem on any matrix: swaps for the plan, a Lagrangian bound, and branching."""
