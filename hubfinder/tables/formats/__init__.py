"""One module a kind of file, and what they share."""
