"""What every method needs: the clock, the best plan so far, and simplifications."""
