"""Facility location and covering, for matrices with many more rows than columns."""
