"""Marginal laws, correlation, and the map from standard normal space to the variables."""
