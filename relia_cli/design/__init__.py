"""Strategies for the cheapest design that meets its reliability targets."""
