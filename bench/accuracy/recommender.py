"""A recommender for a bipartite graph: the held-out edges that it finds after learning a sample.

The model is a truncated SVD of the degree-normalised matrix, the linear core of LightGCN (Shen et
al., CIKM 2021). It needs NumPy and SciPy.
"""
import pathlib
from typing import Any

import numpy as np
import scipy.sparse as sp

RANK, ROUNDS, TOP, USERS, HELD_OUT = 32, 6, 20, 1000, 0.1


class Recommender:
    """Splits `edges`, rows of two numbers, and writes the part to learn from to `training`."""

    def __init__(self, edges: pathlib.Path, training: pathlib.Path):
        rows = np.loadtxt(edges, dtype=np.int64, usecols=(0, 1))
        rows = np.column_stack([np.unique(side, return_inverse=True)[1] for side in rows.T])
        random = np.random.default_rng(1)
        held = random.random(len(rows)) < HELD_OUT
        self.shape = tuple(rows.max(0) + 1)
        self.known, self.hidden = self.matrix(rows[~held]), self.matrix(rows[held])
        self.users = random.permutation(np.unique(rows[held, 0]))[:USERS]
        np.savetxt(training, rows[~held], fmt="%d", delimiter="\t")

    def matrix(self, rows: Any) -> Any:
        weights = rows[:, 2] if rows.shape[1] > 2 else np.ones(len(rows))
        return sp.csr_matrix((weights, rows[:, :2].T.astype(np.int64)), shape=self.shape)

    def recall(self, sample: pathlib.Path) -> float:
        """The mean share of a user's held-out items, at most 20, among their top 20."""
        matrix = self.matrix(np.loadtxt(sample))
        users, items = (np.sqrt(np.maximum(np.asarray(matrix.sum(axis)).ravel(), 1e-9))
                        for axis in (1, 0))
        normalised = sp.diags(1 / users) @ matrix @ sp.diags(1 / items)
        basis = np.random.default_rng(1).standard_normal((self.shape[1], RANK), np.float32)
        for _ in range(ROUNDS):  # Subspace iteration.
            basis = normalised.T @ (normalised @ basis)
            lengths, turn = np.linalg.eigh(basis.T @ basis)
            basis = basis @ turn / np.sqrt(np.maximum(lengths, 1e-12))
        scores = normalised[self.users] @ basis @ basis.T * items
        scores[self.known[self.users].nonzero()] = -np.inf
        top = np.argpartition(-scores, min(TOP, scores.shape[1] - 1))[:, :TOP]
        hidden = self.hidden[self.users].toarray()
        found = np.take_along_axis(hidden, top, 1).sum(1)
        return float(np.mean(found / np.minimum(hidden.sum(1), TOP)))
