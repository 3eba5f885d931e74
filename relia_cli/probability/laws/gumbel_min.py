"""The Gumbel law of smallest values: the mirror image of the law of largest values."""

from relia_cli.probability.laws.gumbel import Gumbel


class GumbelMin(Gumbel):
    side = -1
