"""Saved plans. Nothing outside this folder knows their formats."""
