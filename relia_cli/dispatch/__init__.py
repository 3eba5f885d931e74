"""From a problem to a result: one module for each command."""
