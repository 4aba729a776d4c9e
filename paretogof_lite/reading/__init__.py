"""Read one column of numbers from a file as people save it, or say why that is not safe."""

from .column import Column, read_column

__all__ = ["Column", "read_column"]
