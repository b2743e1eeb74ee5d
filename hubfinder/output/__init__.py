"""A result as JSON, as an export and as a map."""
