"""Formulas: text -> tokens -> postfix steps -> one graph for the problem -> a plan of NumPy calls."""
