"""Stock-recruit curves."""

from otolith.numerics.compilation import formula
from otolith.numerics.tracked import Real


@formula
def beverton_holt(spawners: Real, asymptote: Real, half_saturation: Real) -> Real:
    """R = a S/(b + S): recruitment rises to `asymptote`, and is half of it at S = `half_saturation`."""
    return asymptote * spawners / (half_saturation + spawners)
