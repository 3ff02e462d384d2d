"""A GARCH model in writing: its name and its equations."""

from tslab.base.notation import Notation, pick, total
from tslab.volatility.garch.layout import Coefficients
from tslab.volatility.notation import centred, comma, follows, log, root


def name(model: Coefficients) -> str:
    """Such as "AR(1)-GARCH(1,1)-in-mean". The number of α comes before that of β."""
    _, p, q, a, g, b = model.orders
    level = f"ARMA({p},{q})-" if p and q else f"AR({p})-" if p else f"MA({q})-" if q else ""
    kind = "EGARCH" if model.exponential else "GJR-" * bool(g) + ("GARCH" if b else "ARCH")
    orders = f"({a},{b})" if "GARCH" in kind else f"({a})"
    return level + kind + orders + "-in-mean" * (model.in_mean is not None)


def write(model: Coefficients, n: Notation) -> list[str]:
    h, z = n.at("h", 0), n.at("Z", 0)
    premiums = {"sqrt": root(n, h), "variance": h, "log": log(n, h)}
    premium = premiums[model.in_mean] if isinstance(model.in_mean, str) else f"f({h})"
    level = [
        (model.mean, ""),
        *((phi, centred(n, n.at("X", i), model.mean)) for i, phi in enumerate(model.ar, 1)),
        (model.delta, premium),
        (1, z),
        *((theta, n.at("Z", j)) for j, theta in enumerate(model.ma, 1)),
    ]
    law = "N(0, 1)"
    if model.nu is not None:
        law = pick(n, "standardised t", r"\text{standardised } t", "standardised <i>t</i>")
        law += f"({n.entry(model.nu)})"
    first = comma(
        n,
        f"{n.at('X', 0)} = {total(n, level)}",
        f"{z} = {root(n, h)} {n.at('e', 0)}",
        follows(n, "e", law),
    )
    return [first, comma(n, _variance(model, n))]


def _variance(model: Coefficients, n: Notation) -> str:
    def state(lag: int) -> str:
        return log(n, n.at("h", lag)) if model.exponential else n.at("h", lag)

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
