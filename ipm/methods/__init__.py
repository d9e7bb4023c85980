"""Step rules, and the one loop that runs them on a model."""

from ipm.methods.affine_scaling import AffineScaling
from ipm.methods.analytic_centre import AnalyticCentre
from ipm.methods.barrier import DualBarrier, PrimalBarrier
from ipm.methods.higher_order import HigherOrder
from ipm.methods.karmarkar import Karmarkar
from ipm.methods.long_step import LongStep
from ipm.methods.mehrotra import Mehrotra
from ipm.methods.method import Method, Move
from ipm.methods.potential_reduction import PotentialReduction
from ipm.methods.predictor_corrector import PredictorCorrector
from ipm.methods.short_step import ShortStep
from ipm.models.point import Steps

__all__ = ["ALGORITHMS", "Method", "Move", "Steps"]

ALGORITHMS: dict[str, type[Method]] = {
    "mehrotra": Mehrotra,
    "short-step": ShortStep,
    "long-step": LongStep,
    "predictor-corrector": PredictorCorrector,
    "potential-reduction": PotentialReduction,
    "higher-order": HigherOrder,
    "primal-barrier": PrimalBarrier,
    "dual-barrier": DualBarrier,
    "affine-scaling": AffineScaling,
    "karmarkar": Karmarkar,
    "analytic-centre": AnalyticCentre,
}
