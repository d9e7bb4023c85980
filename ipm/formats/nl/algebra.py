"""Polynomials up to degree two, kept as a graph and multiplied out only at the end.

Expanding at every operator would copy a long sum once for each level above it.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from ipm.formats.messages import FileError
from ipm.formats.squares import Triplets

#: The weight of each node.
Terms = dict[int, float]
#: The most terms that one quadratic expression may multiply out to.
MOST_PRODUCTS = 2e8


class Nonlinear(NamedTuple):
    """An expression that is not a polynomial of degree <= 2. An error only if the model uses it."""

    line: int | None
    reason: str


#: A float is a constant, and an int is a node of the graph.
Value = float | int | Nonlinear


class Graph:
    """The nodes are the columns, then the number 1, then sums and products of earlier ones."""

    def __init__(self, columns: int) -> None:
        self.one = columns
        self._degrees = [1] * columns + [0]
        self._sums: dict[int, Terms] = {}
        self._products: dict[int, tuple[int, int]] = {}

    def degree(self, node: int) -> int:
        return self._degrees[node]

    def sum(self, parts: Iterable[tuple[Value, float]]) -> Value:
        """The sum of these values, each times its weight."""
        terms: Terms = {}
        for value, weight in parts:
            if isinstance(value, Nonlinear):
                return value
            if isinstance(value, float):
                value, weight = self.one, weight * value
            if weight:
                terms[value] = terms.get(value, 0.0) + weight
        if not (degree := max(map(self._degrees.__getitem__, terms), default=0)):
            return terms.get(self.one, 0.0)
        self._sums[len(self._degrees)] = terms
        return self._new(degree)

    def product(self, left: float, right: float, line: int | None) -> Value:
        if isinstance(left, float):
            return self.sum([(right, left)])
        if isinstance(right, float):
            return self.sum([(left, right)])
        if (degree := self._degrees[left] + self._degrees[right]) > 2:
            return Nonlinear(line, f"has a product of degree {degree}")
        self._products[len(self._degrees)] = left, right
        return self._new(degree)

    def _new(self, degree: int) -> int:
        self._degrees.append(degree)
        return len(self._degrees) - 1

    def linear(self, nodes: list[int]) -> sp.csr_array:
        """A row for each linear node: its coefficients, and last its constant."""
        # Earlier nodes first, so that later ones find them already expanded.
        expanded = {node: self._expand(node) for node in sorted(self._with_shared(nodes))}
        starts, columns, values = [0], list[int](), list[float]()
        for node in nodes:
            columns += expanded[node]
            values += expanded[node].values()
            starts.append(len(columns))
        return sp.csr_array((values, columns, starts), (len(nodes), self.one + 1), float)

    def quadratic(self, node: int) -> sp.csr_array:
        """The symmetric H for which the node is ½ (x, 1)ᵀ H (x, 1)."""
        terms = self._expand(node)
        factors = [self._products.get(term, (term, self.one)) for term in terms]
        both = self.linear([left for left, _ in factors] + [right for _, right in factors])
        left, right = both[: len(terms)], both[len(terms) :]
        _require_room(np.diff(left.indptr).astype(float) @ np.diff(right.indptr))
        half = left.T @ sp.diags_array(list(terms.values()), shape=(len(terms),) * 2) @ right
        return sp.csr_array(half + half.T)

    def split(self, node: int) -> tuple[Triplets, int]:
        """A quadratic node's products of two columns, and a node for the rest of it.

        Unlike `quadratic`, this takes no time for the columns that the node does not use.
        """
        products: dict[tuple[int, int], float] = {}
        rest: Terms = {}
        for term, weight in self._expand(node).items():
            left, right = map(self._expand, self._products.get(term, (term, self.one)))
            _require_room(len(left) * len(right))
            for (i, first), (j, second) in itertools.product(left.items(), right.items()):
                if self.one in (i, j):
                    rest[min(i, j)] = rest.get(min(i, j), 0.0) + weight * first * second
                else:
                    products[i, j] = products.get((i, j), 0.0) + weight * first * second
        self._sums[len(self._degrees)] = rest
        rows, columns = np.array(list(products), np.intp).reshape(-1, 2).T
        return Triplets(rows, columns, np.array(list(products.values()))), self._new(1)

    def _with_shared(self, nodes: list[int]) -> set[int]:
        """These nodes and the sums at which their paths meet, which are best expanded once."""
        owners = {node: node for node in nodes}
        for node in reversed(self._sums):
            if node in owners:
                for term in self._sums[node]:
                    if term in self._sums and owners.setdefault(term, owners[node]) != owners[node]:
                        owners[term] = term
        return set(owners.values())

    def _expand(self, root: int) -> Terms:
        """Propagate weights to columns and products, latest node first to visit each sum once."""
        if root not in self._sums:
            return {root: 1.0}
        weights, waiting = {root: 1.0}, [-root]
        while waiting:
            node = -heapq.heappop(waiting)
            outer = weights.pop(node)
            for term, weight in self._sums[node].items():
                if term in self._sums and term not in weights:
                    heapq.heappush(waiting, -term)
                weights[term] = weights.get(term, 0.0) + outer * weight
        self._sums[root] = weights
        return weights


def _require_room(terms: float) -> None:
    if terms > MOST_PRODUCTS:
        raise FileError(
            None,
            f"multiplying out the squares and products gives {terms:.1e} terms, and the limit is "
            f"{MOST_PRODUCTS:.0e}; give each long sum a variable of its own",
        )
