"""Densities, topologies and the binding to the C scorer."""
