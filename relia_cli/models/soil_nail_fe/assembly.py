"""The parts that are in place at one stage, joined into one system of equations."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from relia_cli.arrays import Array, Indices
from relia_cli.models.soil_nail_fe.parts import Part


class Assembly:
    """Its vectors hold the free dofs alone: those that a part uses and no support fixes."""

    def __init__(self, parts: Sequence[Part], size: int, fixed: Indices) -> None:
        self._parts = parts
        self.free = np.setdiff1d(np.concatenate([part.dofs.ravel() for part in parts]), fixed)
        operators = [_strain_matrix(part, size) for part in parts]
        self._first_rows = np.cumsum([0, *(operator.shape[0] for operator in operators)])
        self._strain = sparse.vstack(operators, format="csr")[:, self.free]
        weights = np.concatenate([np.repeat(part.weights, len(part.law.elastic)) for part in parts])
        self._force = (self._strain.T @ sparse.diags_array(weights)).tocsr()

    def deform(self, increment: Array) -> None:
        strain = self._strain @ increment
        for part, start, stop in zip(self._parts, self._first_rows, self._first_rows[1:], strict=False):
            part.deform(strain[start:stop])

    def force(self) -> Array:
        """The nodal forces that the parts' stresses balance."""
        stresses = [part.stress[:, :, : len(part.law.elastic)].ravel() for part in self._parts]
        return np.asarray(self._force @ np.concatenate(stresses))

    def elastic_solver(self) -> Callable[[Array], Array]:
        """The displacement that a force would cause if nothing yielded."""
        laws = [sparse.kron(sparse.eye_array(part.weights.size), part.law.elastic) for part in self._parts]
        stiffness = self._force @ sparse.block_diag(laws, format="csr") @ self._strain
        # It is symmetric and positive definite, so it needs no pivoting.
        factors = splu(stiffness.tocsc(), "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        solve: Callable[[Array], Array] = factors.solve
        return solve


def _strain_matrix(part: Part, size: int) -> sparse.csr_array:
    columns = np.broadcast_to(part.dofs[:, None, None, :], part.operator.shape)
    starts = np.arange(0, part.operator.size + 1, part.dofs.shape[1])
    matrix = sparse.csr_array((part.operator.flatten(), columns.flatten(), starts), (len(starts) - 1, size))
    matrix.eliminate_zeros()
    return matrix
