"""Simulation studies: a design goes in, and a table of rejection rates comes out."""
