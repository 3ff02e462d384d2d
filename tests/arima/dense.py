"""Gaussian algebra on full covariance matrices, which shares no code with the recursions."""

import numpy as np
from hypothesis import strategies as st
from scipy import linalg, stats

import tslab as ts


def stack(model, name):
    m = np.size(model.mean)
    return np.array(getattr(model, name), dtype=float).reshape(-1, m, m)


def lag_matrix(n, coefficients, step=1):
    """1 + Σ cⱼ B^(j·step), acting on n stacked values."""
    m = coefficients.shape[1]
    terms = (np.kron(np.eye(n, k=-j * step), c) for j, c in enumerate(coefficients, 1))
    return sum(terms, np.eye(n * m))


def covariance(model, n):
    """Of n successive differences, by a Lyapunov equation for the state (values, shocks)."""
    m, s = np.size(model.mean), model.period or 1
    r = 1 + max(len(model.ar) + s * len(model.sar), len(model.ma) + s * len(model.sma))
    phi = lag_matrix(r, -stack(model, "ar")) @ lag_matrix(r, -stack(model, "sar"), s)
    theta = lag_matrix(r, stack(model, "ma")) @ lag_matrix(r, stack(model, "sma"), s)
    T, R = np.eye(r * m, k=m), theta[:, :m]
    T[:-m, :m] = -phi[m:, :m]
    P = linalg.solve_discrete_lyapunov(T, R @ np.reshape(model.sigma2, (m, m)) @ R.T)
    gamma = [(np.linalg.matrix_power(T, k) @ P)[:m, :m] for k in range(n)]
    return np.block(
        [[gamma[i - j] if i >= j else gamma[j - i].T for j in range(n)] for i in range(n)]
    )


def differencing(model, n):
    """The matrix that keeps the first d + sD values and differences the rest, and that number."""
    m, lags = np.size(model.mean), [1] * model.d + [model.period] * model.D
    matrix = np.eye(n * m)
    for lag in lags:
        matrix = lag_matrix(n, -np.eye(m)[None], lag) @ matrix
    matrix[: sum(lags) * m] = np.eye(n * m)[: sum(lags) * m]
    return matrix, sum(lags) * m


def loglik(x, model):
    m = np.size(model.mean)
    matrix, lost = differencing(model, len(x))
    y = (matrix @ np.ravel(x))[lost:]
    return stats.multivariate_normal(
        np.resize(model.mean, len(y)), covariance(model, len(y) // m)
    ).logpdf(y)


def forecast(x, model, steps):
    """The mean (steps, m), and the joint covariance of every step."""
    m, n = np.size(model.mean), np.size(x)
    matrix, lost = differencing(model, len(x) + steps)
    C, k = covariance(model, len(x) + steps - lost // m), n - lost
    y = (matrix[:n, :n] @ np.ravel(x))[lost:] - np.resize(model.mean, k)
    weights = np.linalg.solve(C[:k, :k], C[:k, k:]).T
    ahead = weights @ y + np.resize(model.mean, steps * m)
    undo = np.linalg.inv(matrix[n:, n:])
    mean = undo @ (ahead - matrix[n:, :n] @ np.ravel(x))
    return mean.reshape(steps, m), undo @ (C[k:, k:] - weights @ C[:k, k:]) @ undo.T


def stable(rng, order, m, radius):
    """Random coefficients whose largest reciprocal root has this modulus."""
    c = rng.normal(size=(order, m, m))
    if order:
        companion = np.eye(order * m, k=-m)
        companion[:m] = np.hstack(c)
        shrink = radius / np.abs(np.linalg.eigvals(companion)).max()
        c *= (shrink ** np.arange(1, order + 1))[:, None, None]
    return c


@st.composite
def models(draw, *, integrated=True, invertible=False, most=3):
    """Scalar and vector, seasonal or not. The MA roots may lie inside the circle."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    m, (p, q), (P, Q) = rng.integers(1, most + 1), rng.integers(0, 4, 2), rng.integers(0, 2, 2)
    d, D = rng.integers(0, [3, 2]) if integrated else (0, 0)
    root = rng.normal(size=(m, m)) + 2 * np.eye(m)
    reach = 0.8 if invertible else 1.5
    return ts.SARIMA(
        stable(rng, p, m, rng.uniform(0.2, 0.9)),
        -stable(rng, q, m, rng.uniform(0.2, reach)),
        root @ root.T + 0.2 * np.eye(m),
        sar=stable(rng, P, m, 0.6),
        sma=-stable(rng, Q, m, 0.6),
        d=d,
        D=D,
        period=rng.integers(2, 5),
        mean=rng.normal(size=m),
    )
