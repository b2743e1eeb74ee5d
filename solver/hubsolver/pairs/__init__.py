"""The pair search: Russian dolls over the cost as a sum over pairs of sets."""
