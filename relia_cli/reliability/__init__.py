"""Reliability methods, on limit states in standard normal space."""
