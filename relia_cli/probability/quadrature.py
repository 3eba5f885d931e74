"""Expectations over a standard normal, by the trapezoidal rule, which is spectrally accurate here."""

import numpy as np

NODES = np.linspace(-12, 12, 385)
WEIGHTS = np.exp(-0.5 * NODES**2)
WEIGHTS /= WEIGHTS.sum()
