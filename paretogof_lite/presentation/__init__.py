"""What the notebooks show: figures, tables, computed sentences and self-checks."""
