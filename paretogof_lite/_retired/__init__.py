"""What only the notebooks of earlier releases call. ``_moved`` gives each name its old path."""
