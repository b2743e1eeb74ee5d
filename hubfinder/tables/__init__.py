"""Any file or frame to a table of cells. It knows nothing of airports."""
