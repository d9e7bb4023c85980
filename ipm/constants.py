"""The tuned constants of the driver and the models, each with its reason.

The step rules keep theirs beside their formulas, and the cost model has `kkt/costs.py`. Sizes
refer to the scaled problem.
"""

from __future__ import annotations

from typing import NamedTuple


class Tolerances(NamedTuple):
    """Every threshold that follows from the user's tolerance."""

    #: A model's estimates are cautious, so an iterate is checked once they are this small.
    near_gap: float
    near_residual: float
    #: A measure that falls further below this is making no useful progress.
    negligible: float
    #: A ray's violation is judged against its margin, so it needs more digits than a solution.
    ray_problem: float
    #: A primal residual that has not reached half the digits suggests infeasibility.
    doubtful_residual: float

    @classmethod
    def of(cls, tolerance: float) -> Tolerances:
        return cls(3 * tolerance, 1e3 * tolerance, 1e-3 * tolerance, tolerance**1.5, tolerance**0.5)


# Giving up an attempt

#: The automatic limit for Mehrotra's method, which seldom needs a quarter of it.
ITERATION_LIMIT = 200
#: An attempt has stalled after this many iterations in which no measure fell by this factor.
STALL_ITERATIONS, PROGRESS = 8, 0.9
#: μ has diverged at this multiple of its least value, and is exhausted at this share of its first.
MU_DIVERGED, MU_EXHAUSTED = 1e10, 1e-30
#: An impatient attempt ends after this many steps in a row that are shorter than this.
SHORT_STEPS, SHORT_STEP = 6, 0.3
#: The simplex method beats a new solve until its pivots outnumber the rows by about this many.
EXTRA_PIVOTS = 200
#: A projection on to the optimal face costs a factorisation, so the next waits for μ to halve.
FACE_RETRY = 0.5

# Scaling

#: Geometric passes, and passes in the 2-norm. The former spread Q's diagonal, so a QP gets fewer.
LINEAR_PASSES, QUADRATIC_PASSES = (3, 1), (1, 2)
NORM_PASSES = 3
LS_NORM = 2
LEAST_SQUARES_STEPS, LEAST_SQUARES_ACCURACY = 60, 1e-2
WIDE_RANGE = 1e6
CANDIDATES = "norm+least-squares"
#: A bound this large probably stands for infinity, and says nothing of the size of x.
IDLE_BOUND = 0.5e9

# Starting points

#: A bound that is this many times further off than the size of x does not affect the shifts.
FAR_BOUND = 1e3
#: The least shift, for a least-norm solution that lies on its bounds.
LEAST_SHIFT = 1e-2
#: The least-squares problems need only a few digits, and a δ that copes with dependent rows.
START_ACCURACY, START_DELTA = 1e-3, 1e-8
#: The weight of distance against Q. Projections in Q's own metric give small duals and short steps.
DISTANCE_OVER_CURVATURE = 1e4
#: A centred start lies this much further from the boundary, so that its steps are long.
CENTRED_INFLATION = 10.0
#: A second start is this much larger, since a start smaller than the solution can stall.
LARGER_START = 1e4
#: An LCP's start takes its size from the Newton equations with Θ at this share of its unit.
LCP_START_THETA = 1e-4
#: A nonlinear start keeps this share of a bound's size, or of the range, away from the bound.
BOUND_MARGIN = 1e-2
#: X and S start at these multiples of √order × I. Which must be larger depends on the problem.
SDP_STARTS = (10.0, 100.0), (100.0, 10.0), (1e4, 1e5)

# Warm starts

#: The distance from its bounds of a point that gives no other measure for it.
WARM_LIFT = 1e-2
#: A user's point counts as feasible within this share of its size.
WARM_FEASIBLE = 1e-6
#: Rounding errors in a point of this size are as large as the data, so it is ignored.
WARM_HUGE = 1e12
#: The lifted products sum to this multiple of the gap, and each is at least the least μ.
WARM_ROOM, WARM_LEAST_MU = 2.0, 1e-10

# Step lengths

#: Mehrotra's rule leaves the blocking product at this share of μ.
BLOCKING_SHARE = 0.01
#: A step goes between these shares of the way to the boundary.
LEAST_STEP_SHARE, MOST_STEP_SHARE = 0.9, 1 - 1e-6

# Regularisation

#: Larger proximal terms slow the method down; smaller ones let opposite columns drift.
MOST_REGULARISATION = 1e-9
#: A free column has no barrier, so ρ alone is its pivot and may be larger.
FREE_SHARE, MOST_FREE = 1e-2, 1e-6
#: ρ grows after an iteration whose solves missed their accuracy, and otherwise decays.
BOOST_GROWTH, BOOST_FADE, MOST_BOOST = 100.0, 3.0, 1e12
#: Curvature keeps the pivots away from 0, so a QP needs only this share of an LP's terms.
QUADRATIC_SHARE = 1e-2
#: Toward a ray the iterates grow without limit, and regularisation must not hold them back.
EMBEDDING_SHARE = 1e-2
#: Stands in for the relative gap in a problem without bounds.
NO_BARRIER = 1e-8

# The accuracy of a direction

#: Its relative error may be these shares of the residual that it removes, or of the gap.
RESIDUAL_SHARE, GAP_SHARE = 1e-2, 1e-4
#: Rounding allows no less than the first. A ray needs the second, though its gap never closes.
LEAST_ERROR, RAY_ACCURACY = 1e-14, 1e-10
#: An error times its equation's multiplier adds to the gap, and may add this share of it.
ADDED_GAP = 1e-2
#: An iterate is worth checking as a ray when its violation is this share of its margin and size.
RAY_ERROR = 1e-8

# Nonlinear problems

#: Armijo's share of the step, below the largest of this many earlier merits (a nonmonotone search).
MERIT_DECREASE, MERIT_MEMORY = 1e-4, 3
#: μ may fall this much faster than the residual; more traps the iterates at the boundary.
MU_LEAD = 1e4
#: μ is held while a relative residual exceeds the relative gap by this factor.
RESIDUAL_LAG = 1e5
#: A relative residual, change or asymmetry this small is rounding error.
NOISE = 1e-12
#: A step toward a smaller μ may raise the barrier function by this many times sᵀz.
BARRIER_RISE = 10.0
#: A step is halved this often along the method's direction, and then along Newton's own.
HALVINGS, SAFE_HALVINGS = 4, 60
#: Newton's own direction aims at this σ, and a step goes at most this share of the way to a bound.
SAFE_SIGMA, BOUNDARY_SHARE = 0.5, 0.995
#: A step shorter than this starts Levenberg's damping, which otherwise decays by this factor.
DAMPED_STEP, DAMPING_DECAY = 0.05, 0.2

# Semidefinite programs

#: A step goes at most this share of the way to the boundary, which is only estimated.
SDP_MOST_STEP_SHARE = 0.99
#: A step that fails the Cholesky check is cut by this factor, this often.
SDP_CUT, SDP_CUTS = 0.8, 20
#: The largest proximal term on free variables and their constraints.
SDP_REGULARISATION = 1e-8
#: A direction may leave these shares of the primal residual or of the gap, or else the least error.
SDP_RESIDUAL_SHARE, SDP_GAP_SHARE, SDP_LEAST_ERROR = 0.1, 0.01, 1e-13
#: Without an interior, a diagonal entry of the Schur complement can cancel to the first share of
#: its terms. A proximal term of the second share then keeps that constraint's y bounded.
SDP_CANCELLED, SDP_ROUNDING = 1e-12, 1e-16
#: A dual residual of this relative size is rounding error, and is not worth a matrix product.
SDP_NOISE = 1e-15
#: Blocks up to this order are processed in batches, where the cost of a call would dominate.
BATCHED_ORDER = 32
#: Up to this density, a sparse product with a block's data beats a dense one.
SPARSE_BLOCK = 0.04
#: Beyond this order Lanczos's method estimates a step, to this relative error in this many steps.
LANCZOS_ORDER, LANCZOS_ERROR, LANCZOS_STEPS = 80, 5e-3, 60
#: A Schur complement that may have this share of all entries is stored as a full matrix.
FULL_SCHUR = 0.5
#: Measured memory: copies of the blocks, and bytes for each entry of the Schur complement.
SDP_COPIES, SCHUR_ENTRY_BYTES = 24, 48
