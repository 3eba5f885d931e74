"""Reliability analysis and reliability-based design from one YAML file."""
