"""PRO-2BOX's integer codes, and what they mean."""

from otolith.projection.options import CurveKind, Point, Structure
from otolith.projection.scenarios import CURRENT

STRUCTURES = {1: Structure.DIFFUSION, 2: Structure.OVERLAP, 3: Structure.TWO_SEXES}
GROUPS = {1: "first", 2: "second", 3: "both"}
WEIGHTS = {0: "curve", 1: "plus_group_curve", 2: "observed"}
ERRORS = {1: "lognormal", 2: "additive"}
GROWTH_CURVES = {1: "richards", 2: "gompertz"}
FILE_TYPES = {0: "text", 1: "binary", -1: "text_replicates", -9: "off"}
FREE_F_RATIO = -999.0
BAD_RUNS_FILE = "BAD.OUT"

# A curve's type is one of these; negative if its parameters are given.
CURVES = dict(enumerate(CurveKind, 1))
STEEPNESS_FORM, PENALISED = 6, 10  # added to the types of the Beverton-Holt and Ricker curves

F_LIMITS: dict[float, str] = {
    -0.1: Point.F01,
    -0.75: Point.F75MAX,
    -0.9: Point.F90MAX,
    -1.0: Point.FMAX,
    -2.0: Point.MSY,
    -20.0: Point.SPR1,
    -30.0: Point.SPR2,
    -40.0: Point.SPR3,
    -11.0: Point.SPR1,
    -12.0: Point.SPR2,
    -13.0: Point.SPR3,
    -999.0: CURRENT,
}
F_LIMITS_NOT_IN_ORIGINAL = (-11.0, -12.0, -13.0)
