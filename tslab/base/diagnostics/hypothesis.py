"""The result of a statistical test."""

from scipy import special

from tslab.base import display
from tslab.base.immutable import Frozen
from tslab.core import checks


class TestResult(Frozen, display.Shown):
    """A statistic and its p-value, shown with the null hypothesis and the verdict in words.

    Attributes
    ----------
    name, null
        The test, and the hypothesis that it tries to reject.
    statistic, pvalue
        A small p-value is evidence against the null hypothesis.
    df
        The degrees of freedom, or None if the statistic's distribution has none.
    """

    _internal = "otherwise row"

    __test__ = False  # pytest would otherwise collect it from users' test files

    name: str
    null: str
    statistic: float
    df: int | None
    pvalue: float
    otherwise: str

    def __init__(
        self,
        name: str,
        statistic: float,
        pvalue: float,
        *,
        df: int | None = None,
        null: str,
        otherwise: str,
    ) -> None:
        self.freeze(name=name, null=null, otherwise=otherwise)
        self.freeze(statistic=float(statistic), pvalue=float(pvalue), df=df)

    def rejects(self, significance: float = 0.05) -> bool:
        """Whether the null hypothesis is rejected at this significance level."""
        return self.pvalue < checks.probability(significance, "significance")

    def row(self) -> list[str]:
        statistic = display.number(display.denoise(self.statistic, 1))
        df = "" if self.df is None else str(self.df)
        return [self.name, statistic, df, display.pvalue(self.pvalue)]

    def to_summary(self) -> display.Summary:
        verdict = (
            f"Rejected at the 5% level: {self.otherwise}."
            if self.rejects()
            else "Not rejected at the 5% level."
        )
        lines = [f"Null hypothesis: {self.null}.", verdict]
        header = ["", "statistic", "df", "p-value"]
        return display.Summary(f"{self.name} test", header, [self.row()], lines)


def chi_square(name: str, statistic: float, df: int, *, null: str, otherwise: str) -> TestResult:
    """A test that rejects for large values of a χ² statistic."""
    pvalue = special.chdtrc(df, max(statistic, 0))
    return TestResult(name, statistic, pvalue, df=df, null=null, otherwise=otherwise)


def two_sided(name: str, z: float, *, null: str, otherwise: str) -> TestResult:
    """A test that rejects for large values of |z|, with z standard normal."""
    return TestResult(name, z, 2 * special.ndtr(-abs(z)), null=null, otherwise=otherwise)
