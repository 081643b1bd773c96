"""The upper bound on mixed mu of Fan, Tits and Doyle (1991), for repeated real parameters.

mu is at most the least beta for which M* D M + j (G M - M* G) <= beta^2 D, with D > 0 and G Hermitian and
commuting with the uncertainty. Any such D and G prove a bound, so stopping early loses only tightness.
They are found by the method of centres. SLICOT's AB13MD has no repeated parameters, and may never return
when all are real.
"""

import itertools

import numpy as np
from scipy.linalg import eigh, matrix_balance

TOLERANCE = 1e-3
ROUNDING = 1e-9  # Keeps the result a bound where it is exact.
MAX_STEPS = 200
BARRIER_WEIGHT = 10.0  # Of the main inequality against the limits; it sets only the speed.
# Limit on G relative to D. It also widens the spikes of a real mu, which a grid would otherwise miss.
G_LIMIT = 5.0
STEP_LENGTHS = np.geomspace(1e-3, 30, 80)


def mu_upper_bound(matrix: np.ndarray, channels: np.ndarray, enough: float = 0.0) -> float:
    """`channels` numbers the real parameter on each leading row and column; the rest is a complex block.

    The search ends early once the bound is down to `enough`, such as a known lower bound.
    """
    count = len(channels)
    if count == 0:
        return float(np.linalg.matrix_norm(matrix, ord=2)) if matrix.size else 0.0
    matrix = _balanced(matrix, count)
    size = np.linalg.matrix_norm(matrix, ord=2)
    left, right, limits, x = _inequalities(matrix / size, channels)
    best, level = 1.0, 1.1
    trace = np.einsum("kii->k", right).real
    for _ in range(MAX_STEPS):
        try:
            x, centred = _newton_step(x, trace, [level * right - left, *limits])
            reached = eigh(np.tensordot(x, left, 1), np.tensordot(x, right, 1), eigvals_only=True)[-1]
        except np.linalg.LinAlgError:  # The scalings have run to the limit of double precision.
            break
        best = min(best, max(reached, 0.0))
        if best <= (enough / size) ** 2 * (1 + TOLERANCE):
            break
        if centred:
            if level - reached < TOLERANCE / 3 * reached:
                break
            level = reached + 0.2 * (level - reached)
    return float(size * np.sqrt(best)) * (1 + ROUNDING)


def _balanced(matrix: np.ndarray, count: int) -> np.ndarray:
    """The matrix under a diagonal scaling, which leaves mu as it is, that removes the channels' units."""
    rows, columns = (np.minimum(np.arange(length), count) for length in matrix.shape)
    sizes = np.zeros((count + 1, count + 1))
    np.add.at(sizes, np.ix_(rows, columns), abs(matrix))
    np.fill_diagonal(sizes, 0.0)
    _, (scales, _) = matrix_balance(sizes, permute=False, separate=True)
    return matrix * scales[columns] / scales[rows, None]


def _inequalities(
    matrix: np.ndarray, channels: np.ndarray
) -> tuple[np.ndarray, np.ndarray, list[np.ndarray], np.ndarray]:
    """For each unknown, its term in both sides of the inequality and in the limits; and D = I, G = 0."""
    count, inputs = len(channels), matrix.shape[1]
    basis = _commuting_basis(channels)
    nothing = np.zeros_like(basis)
    d, g = np.concatenate([basis, nothing, nothing[:1]]), np.concatenate([nothing, basis, nothing[:1]])
    real_rows, complex_rows, identity = matrix[:count], matrix[count:], np.eye(inputs)
    cross = 1j * identity[:, :count] @ g @ real_rows
    left = real_rows.conj().T @ d @ real_rows + cross + cross.conj().mT
    right = identity[:, :count] @ d @ identity[:count]
    # The last unknown scales the complex block.
    left[-1], right[-1] = complex_rows.conj().T @ complex_rows, identity[:, count:] @ identity[count:]
    used = slice(None if inputs > count else -1)
    start = (np.einsum("kii->k", right).real > 0) * BARRIER_WEIGHT
    return left[used], right[used], [(G_LIMIT * d + g)[used], (G_LIMIT * d - g)[used]], start[used]


def _commuting_basis(channels: np.ndarray) -> np.ndarray:
    """A basis of the Hermitian matrices that couple only channels of the same parameter."""
    identity, basis = np.eye(len(channels)), []
    for row, column in itertools.product(range(len(channels)), repeat=2):
        if channels[row] == channels[column]:
            entry = np.outer(identity[row], identity[column]) * (1j if row > column else 1 + 0j)
            basis.append((entry + entry.conj().T) / 2)
    return np.array(basis)


def _newton_step(x: np.ndarray, cost: np.ndarray, constraints: list[np.ndarray]) -> tuple[np.ndarray, bool]:
    """Lower cost . x less the log determinants of the constraints; also say whether x is near the minimum."""
    weights = [BARRIER_WEIGHT, 1.0, 1.0]
    gradient, hessian, whitened = cost.copy(), np.zeros((len(x), len(x))), []
    for weight, terms in zip(weights, constraints, strict=True):
        root = np.linalg.inv(np.linalg.cholesky(np.tensordot(x, terms, 1)))
        whitened.append(root @ terms @ root.conj().T)
        flat = whitened[-1].reshape(len(x), -1).view(float)
        gradient -= weight * np.einsum("kii->k", whitened[-1]).real
        hessian += weight * (flat @ flat.T)
    direction = -np.linalg.solve(hessian, gradient)

    change = STEP_LENGTHS * (cost @ direction)
    for weight, terms in zip(weights, whitened, strict=True):
        stretch = 1 + np.outer(STEP_LENGTHS, np.linalg.eigvalsh(np.tensordot(direction, terms, 1)))
        change -= weight * np.log(np.maximum(stretch, 1e-300)).sum(axis=1)
        change[stretch.min(axis=1) <= 0] = np.inf
    return x + STEP_LENGTHS[change.argmin()] * direction, bool(-change.min() < BARRIER_WEIGHT / 2)
