"""One file for each distribution. `probability.marginals.LAWS` lists them."""
