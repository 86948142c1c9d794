"""Quantiles and tails, from `scipy.special`, which imports in a third of the time of `scipy.stats`."""

from decimal import Decimal

from scipy import special


def student(confidence: float, freedom: float) -> Decimal:
    """The two-sided Student coefficient."""
    return student_upper((1 - confidence) / 2, freedom)


def student_upper(alpha: float, freedom: float) -> Decimal:
    """The t that is exceeded with probability alpha."""
    return Decimal(-float(special.stdtrit(freedom, alpha)))


def student_p(t: Decimal | float, freedom: float) -> float:
    """Two-sided."""
    return float(2 * special.stdtr(freedom, -abs(float(t))))


def fisher_upper(alpha: float, numerator: float, denominator: float) -> Decimal:
    """The F that is exceeded with probability alpha."""
    return Decimal(1 / float(special.fdtri(denominator, numerator, alpha)))


def fisher_p(f: Decimal | float, numerator: float, denominator: float) -> float:
    """The upper tail."""
    return float(special.fdtrc(numerator, denominator, float(f)))


def chi_square_upper(alpha: float, freedom: float) -> Decimal:
    """The χ² that is exceeded with probability alpha."""
    return Decimal(float(special.chdtri(freedom, alpha)))


def chi_square_p(chi_square: Decimal | float, freedom: float) -> float:
    """The upper tail."""
    return float(special.chdtrc(freedom, float(chi_square)))


def normal_tail(z: float) -> float:
    """Q(z), the upper tail."""
    return float(special.ndtr(-z))


def normal_quantile(probability: float) -> float:
    return float(special.ndtri(probability))
