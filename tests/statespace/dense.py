"""The reference: every state and observation as one Gaussian vector, conditioned directly."""

import numpy as np

import tslab as ts


def at(matrix, t, axes):
    return matrix[t] if matrix.ndim > axes else matrix


class Dense:
    """X = mean + loadings δ + noise and Y likewise, with a flat prior on δ."""

    def __init__(self, model, y):
        self.y = np.asarray(y, dtype=float).reshape(len(y), -1)
        (n, m), k = self.y.shape, len(model.initial_mean)
        self.n, self.m, self.k = n, m, k
        diffuse = np.isinf(np.diag(model.initial_cov))
        size = n * (k + m)
        noise, effect = np.zeros((size, size)), np.zeros((size, size))
        self.mean, self.loadings = np.zeros(size), np.zeros((size, diffuse.sum()))
        for t in range(n):
            x, o = self.state(t), self.observation(t)
            if t == 0:
                self.mean[x], self.loadings[x] = model.initial_mean, np.eye(k)[:, diffuse]
                noise[x, x] = np.where(np.isinf(model.initial_cov), 0, model.initial_cov)
            else:
                F, last = at(model.F, t, 2), self.state(t - 1)
                self.mean[x] = F @ self.mean[last] + at(model.c, t, 1)
                self.loadings[x], effect[x] = F @ self.loadings[last], F @ effect[last]
                noise[x, x] = at(model.Q, t, 2)
            effect[x, x] = np.eye(k)
            G = at(model.G, t, 2)
            self.mean[o] = G @ self.mean[x] + at(model.d, t, 1)
            self.loadings[o], effect[o] = G @ self.loadings[x], G @ effect[x]
            effect[o, o], noise[o, o] = np.eye(m), at(model.R, t, 2)
        self.cov = effect @ noise @ effect.T

    def state(self, t):
        return slice(t * self.k, (t + 1) * self.k)

    def observation(self, t):
        return slice(self.n * self.k + t * self.m, self.n * self.k + (t + 1) * self.m)

    def _split(self, times):
        """The entries seen in the first `times`: those that determine δ, and the others."""
        used, others = [], []
        for i in self.n * self.k + np.flatnonzero(np.isfinite(self.y[:times].ravel())):
            rank = (
                np.linalg.matrix_rank(self.loadings[[*used, i]], 1e-9) if self.loadings.size else 0
            )
            (used if rank > len(used) else others).append(i)
        return used, others

    def _without_delta(self, times):
        """Subtract from everything the combination of the used entries that cancels δ."""
        used, others = self._split(times)
        values = np.concatenate([np.zeros(self.n * self.k), np.nan_to_num(self.y.ravel())])
        weights = np.zeros((len(values), len(values)))
        if used:
            weights[:, used] = self.loadings @ np.linalg.pinv(self.loadings[used])
        contrast = np.eye(len(values)) - weights
        mean = self.mean + weights @ (values - self.mean)
        unknown = np.abs(contrast @ self.loadings).max(axis=1, initial=0) > 1e-7
        return mean, contrast @ self.cov @ contrast.T, unknown, others, (values - mean)[others]

    def given(self, times, part):
        """The mean and covariance of a slice, given the first `times` observations."""
        mean, cov, unknown, others, errors = self._without_delta(times)
        slopes = np.linalg.solve(cov[np.ix_(others, others)], cov[others, part]).T
        mean = np.where(unknown[part], np.nan, mean[part] + slopes @ errors)
        cov = cov[part, part] - slopes @ cov[others, part]
        cov[unknown[part], :] = cov[:, unknown[part]] = np.nan
        return mean, cov

    def loglik(self):
        _, cov, _, others, errors = self._without_delta(self.n)
        cov = cov[np.ix_(others, others)]
        squares = errors @ np.linalg.solve(cov, errors)
        return -(len(others) * np.log(2 * np.pi) + np.linalg.slogdet(cov)[1] + squares) / 2


def assert_moments(mean, cov, expected, tolerance=1e-7):
    """Compare with `Dense.given`, which has NaN wherever a variable is still unknown."""
    wanted_mean, wanted_cov = expected
    known = np.isfinite(wanted_cov)
    scale = 1 + np.abs(wanted_cov[known]).max(initial=0)
    np.testing.assert_allclose(mean, wanted_mean, rtol=tolerance, atol=tolerance * scale**0.5)
    np.testing.assert_allclose(cov[known], wanted_cov[known], rtol=0, atol=tolerance * scale)
    assert np.array_equal(np.isinf(np.diag(cov)), np.isnan(wanted_mean))


def random_system(seed, n=9):
    """A small model and a series with gaps. Anything may be singular, diffuse or time-varying."""
    rng = np.random.default_rng(seed)
    k, m = rng.integers(1, 5), rng.integers(1, 4)

    def draw(*shape):
        return rng.normal(size=((n, *shape) if rng.random() < 0.4 else shape))

    def covariance(size, rank):
        root = draw(size, rank)
        return root @ root.swapaxes(-1, -2)

    F = draw(k, k)
    F = 0.5 * np.linalg.qr(F)[0] + 0.5 * np.eye(k) * rng.choice([0.3, -0.5, 0.6])
    exact = m == 1 and rng.random() < 0.3
    Q = covariance(k, k + 2 if exact else rng.integers(1, k + 2))
    R = 0 if exact else covariance(m, m) * (np.eye(m) if rng.random() < 0.3 else 1) + np.eye(m) / 9
    cov = np.cov(rng.normal(size=(k, k + 3))).reshape(k, k)
    cov[np.diag_indices(k)] += np.where(rng.random(k) < 0.5, np.inf, 0)
    init = [(rng.normal(size=k), cov), "diffuse", "stationary", "auto"][rng.integers(4)]
    model = ts.StateSpace(F, draw(m, k), Q, R, c=draw(k), d=draw(m), init=init)
    y = 2 * rng.normal(size=(n, m))
    y[rng.random((n, m)) < rng.choice([0, 0.25, 0.7])] = np.nan
    y[rng.integers(n), 0] = 1.0
    return model, y
