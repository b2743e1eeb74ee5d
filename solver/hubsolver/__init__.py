"""Pick one point from each set so that the picks lie as close together as possible."""
