"""Read a problem's numbers back from its question, and do ARMA theory by brute force."""

import re

import numpy as np
from scipy.linalg import toeplitz
from scipy.signal import lfilter

NUMBER = r"([+-]? ?\d+(?:\.\d+)?)"


def read(problem, *patterns):
    """The numbers that stand where the patterns have a #. One number is returned bare."""
    found = []
    for pattern in patterns:
        match = re.search(NUMBER.join(map(re.escape, pattern.split("#"))), problem.question)
        assert match, f"{pattern!r} is not in {problem.question!r}"
        found += [float(text.replace(" ", "")) for text in match.groups()]
    found = [int(value) if value.is_integer() else value for value in found]
    return found[0] if len(found) == 1 else found


def equation(problem):
    """The AR and MA coefficients, the constant and the noise variance of `$X_t = ...$`."""
    right = re.search(r"\$X_t = (.*?)\$", problem.question)[1].replace(" ", "")
    terms, constant = {"X": {}, "Z": {}}, 0
    for sign, size, name, lag in re.findall(r"([+-]?)([\d.]*)(?:([XZ])_(?:t|{t-(\d+)}))?", right):
        if name:
            terms[name][int(lag or 0)] = float(sign + (size or "1"))
        elif size:
            constant = float(sign + size)
    ar, ma = ([t.get(j, 0) for j in range(1, max(t, default=0) + 1)] for t in terms.values())
    stated = r"\sigma^2 = " in problem.question
    return ar, ma, constant, read(problem, r"\sigma^2 = #") if stated else 1


def matrices(problem):
    bodies = re.findall(r"\\begin{pmatrix}(.*?)\\end", problem.question)
    return [np.array([row.split("&") for row in body.split(r"\\")], float) for body in bodies]


def psi(ar, ma, n=3000):
    return lfilter([1, *ma], [1, *np.negative(ar)], np.eye(1, n)[0])


def autocovariances(ar, ma, sigma2=1, lags=10):
    weights = psi(ar, ma)
    assert abs(weights[-10:]).max() < 1e-9, "The model is not stationary."
    return sigma2 * np.array([weights[k:] @ weights[: len(weights) - k] for k in range(lags + 1)])


def sample_acf(x, lags):
    x = np.asarray(x, float) - np.mean(x)
    return np.correlate(x, x, "full")[len(x) - 1 :][: lags + 1] / (x @ x)


def partials(rho):
    """From lag 1, each by solving its own equations."""
    return np.array(
        [np.linalg.solve(toeplitz(rho[:k]), rho[1 : k + 1])[-1] for k in range(1, len(rho))]
    )


def conditional(covariance, target, seen, values):
    """The mean and variance of one entry of a zero-mean normal vector, given some others."""
    covariance, seen = np.asarray(covariance, float), list(seen)
    weights = np.linalg.solve(covariance[np.ix_(seen, seen)], covariance[seen, target])
    return weights @ values, covariance[target, target] - weights @ covariance[seen, target]
