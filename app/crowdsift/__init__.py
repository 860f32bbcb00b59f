"""Cluster items from noisy yes/no answers."""
