"""Volatility models in writing: their names and their equations."""

from typing import TYPE_CHECKING

from tslab.base.notation import Notation, pick, total

if TYPE_CHECKING:
    from tslab.volatility.garch.model import VarianceModel
    from tslab.volatility.stochastic.model import StochasticVolatility


def name(model: "VarianceModel") -> str:
    """Such as "AR(1)-GARCH(1,1)-in-mean". The number of α comes before that of β."""
    _, p, q, a, g, b = model.orders
    level = f"ARMA({p},{q})-" if p and q else f"AR({p})-" if p else f"MA({q})-" if q else ""
    kind = "EGARCH" if model.exponential else "GJR-" * bool(g) + ("GARCH" if b else "ARCH")
    orders = f"({a},{b})" if "GARCH" in kind else f"({a})"
    return level + kind + orders + "-in-mean" * (model.in_mean is not None)


def _root(n: Notation, of: str) -> str:
    return pick(n, " sqrt({})", r"\sqrt{{{}}}", " √{}").format(of)


def _log(n: Notation, of: str) -> str:
    return pick(n, " ln ", r"\ln ", " ln ") + of


def _comma(n: Notation, *parts: str) -> str:
    return pick(n, ",  ", r", \quad ", ", &ensp;").join(" ".join(part.split()) for part in parts)


def _follows(n: Notation, letter: str, law: str) -> str:
    return n.letter.format(letter) + pick(n, " ~ ", r" \sim ", " ~ ") + law


def _centred(n: Notation, of: str, mean: float) -> str:
    return n.brackets.format(total(n, [(1, of), (-mean, "")])) if mean else of


def garch(model: "VarianceModel", n: Notation) -> list[str]:
    h, z = n.at("h", 0), n.at("Z", 0)
    premiums = {"sqrt": _root(n, h), "variance": h, "log": _log(n, h)}
    premium = premiums[model.in_mean] if isinstance(model.in_mean, str) else f"f({h})"
    level = [
        (model.mean, ""),
        *((phi, _centred(n, n.at("X", i), model.mean)) for i, phi in enumerate(model.ar, 1)),
        (model.delta, premium),
        (1, z),
        *((theta, n.at("Z", j)) for j, theta in enumerate(model.ma, 1)),
    ]
    law = "N(0, 1)"
    if model.nu is not None:
        law = pick(n, "standardised t", r"\text{standardised } t", "standardised <i>t</i>")
        law += f"({n.entry(model.nu)})"
    first = _comma(
        n,
        f"{n.at('X', 0)} = {total(n, level)}",
        f"{z} = {_root(n, h)} {n.at('e', 0)}",
        _follows(n, "e", law),
    )
    return [first, _comma(n, _variance(model, n))]


def _variance(model: "VarianceModel", n: Notation) -> str:
    def state(lag: int) -> str:
        return _log(n, n.at("h", lag)) if model.exponential else n.at("h", lag)

    def size(lag: int) -> str:
        if model.exponential:
            typical = pick(n, "sqrt(2/pi)", r"\sqrt{2/\pi}", "√(2/π)")
            return n.brackets.format(f"|{n.at('e', lag)}| {n.minus} {typical}")
        return n.at("Z", lag) + n.power.format(2)

    def sign(lag: int) -> str:
        if model.exponential:
            return n.at("e", lag)
        fall = pick(n, " [{} < 0]", r"\,[{} < 0]", " [{} &lt; 0]")
        return size(lag) + fall.format(n.at("Z", lag))

    blocks = (model.alpha, size), (model.gamma, sign), (model.beta, state)
    terms = [(c, of(lag)) for block, of in blocks for lag, c in enumerate(block, 1)]
    return f"{state(0)} = {total(n, [(model.omega, ''), *terms])}"


def stochastic(model: "StochasticVolatility", n: Notation) -> list[str]:
    h = n.at("h", 0)
    level = total(n, [(model.mean, ""), (1, f"{_root(n, h)} {n.at('e', 0)}")])
    memory = (model.phi, _centred(n, _log(n, n.at("h", 1)), model.mu))
    state = total(n, [(model.mu, ""), memory, (1, n.at("V", 0))]).replace("( ", "(")
    return [
        _comma(n, f"{n.at('X', 0)} = {level}", _follows(n, "e", "N(0, 1)")),
        _comma(n, f"{_log(n, h)} = {state}", _follows(n, "V", f"N(0, {n.entry(model.sigma2)})")),
    ]
