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
    #: A residual that has not reached half the digits suggests that its side is infeasible.
    doubtful_residual: float

    @classmethod
    def of(cls, tolerance: float) -> Tolerances:
        return cls(3 * tolerance, 1e3 * tolerance, 1e-3 * tolerance, tolerance**1.5, tolerance**0.5)

    def is_near(self, gap: float, error: float) -> bool:
        """Once the gap is negligible, the check may pass whatever the model's residuals say."""
        return gap <= (self.near_gap if error <= self.near_residual else self.negligible)


# Giving up an attempt

#: The automatic limit for Mehrotra's method, which seldom needs a quarter of it.
ITERATION_LIMIT = 200
#: An attempt has stalled after this many iterations in which no measure fell by this factor.
STALL_ITERATIONS, PROGRESS = 8, 0.9
#: μ has diverged at this multiple of its least value, and is exhausted at this share of its first.
MU_DIVERGED, MU_EXHAUSTED = 1e10, 1e-30
#: A first attempt ends after this many short steps in a row. An LP often recovers from short
#: steps, so its own must be tiny.
SHORT_STEPS, SHORT_STEP, TINY_STEP = 6, 0.3, 0.02
#: The simplex method beats a new solve until its pivots outnumber the rows by about this many.
EXTRA_PIVOTS = 200
#: A projection on to the optimal face costs a factorisation, so the next waits for μ to halve.
FACE_RETRY = 0.5

# Scaling

#: Passes of one kind of scaling. Further ones change little.
SCALING_PASSES = 3
#: The least-squares scaling stops after this many steps, or at this error in the logarithms.
LEAST_SQUARES_STEPS, LEAST_SQUARES_ACCURACY = 60, 1e-2
#: Data whose sizes differ by more than this factor are wide, and need a more careful scaling.
WIDE_RANGE = 1e6
#: Tiny entries often do matter, so ignoring them must even the data out more by this factor.
CLEARLY_EVENER = 1.1
#: No scaled cost is larger than this.
LARGEST_COST = 1e4
#: A bound this large probably stands for infinity, and says nothing of the size of x.
IDLE_BOUND = 0.5e9

# Starting points

#: A bound that is this many times further off than the size of x does not affect the shifts.
FAR_BOUND = 1e3
#: The least shift of a distance. That of a dual is 1, the size of a typical cost.
LEAST_SHIFT = 1e-2
#: The least-squares problems need only a few digits, and a δ that copes with dependent rows.
START_ACCURACY, START_DELTA = 1e-3, 1e-8
#: The weight of distance against Q. Projections in Q's own metric give small duals and short steps.
DISTANCE_OVER_CURVATURE = 1e4
#: A centred start lies this much further from the boundary, so that its steps are long.
CENTRED_INFLATION = 10.0
#: A second start is this much larger, since a start smaller than the solution can stall.
LARGER_START = 1e4
#: A nonlinear start keeps this share of a variable's unit away from its bounds. The unit changes
#: with the start, so it may move this often, which spans 24 orders of magnitude.
BOUND_MARGIN, START_MOVES = 1e-2, 12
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

#: The usual level of ρ. More slows the method down, and less lets opposite columns drift.
REGULARISATION = 1e-9
#: The level grows by this factor after solves that missed their accuracy, up to the limit.
REGULARISATION_GROWTH, REGULARISATION_LIMIT = 30.0, 1e-4
#: So many steps of refinement foretell such a miss, and count as one.
HARD_SOLVE = 4
#: The level of δ, which only has to cope with dependent rows.
DUAL_REGULARISATION = 1e-12
#: Stands in for the relative gap in a problem without bounds.
NO_BARRIER = 1e-8

# The accuracy of a direction

#: Its relative error may be these shares of the residual that it removes, or of the gap.
RESIDUAL_SHARE, GAP_SHARE = 1e-2, 1e-4
#: An error this small does not steer the path, so it may be the larger of those shares of the gap.
HARMLESS_ERROR = 1e-9
#: Rounding allows no less than the first. A ray needs the second, though its gap never closes.
LEAST_ERROR, RAY_ACCURACY = 1e-14, 1e-10
#: An error times its equation's multiplier adds to the gap, and may add this share of it.
ADDED_GAP = 1e-2
#: An iterate is worth checking as a ray when its violation is this share of its margin and size.
RAY_ERROR = 1e-8

# Nonlinear problems

#: A step must go below the largest of this many earlier merits (a nonmonotone search).
MERIT_MEMORY = 3
#: μ may fall this much faster than the residuals; more traps the iterates at the boundary.
MU_LEAD = 1e5
#: A relative residual, change or asymmetry this small is rounding error.
NOISE = 1e-12
#: A step is halved this often along the method's direction, and then along Newton's own. If that
#: needs more than the first, Levenberg's damping starts, and it fades by as many halvings a step.
HALVINGS, SAFE_HALVINGS = 4, 60
#: Newton's own direction aims at this σ, and a step goes at most this share of the way to a bound.
SAFE_SIGMA, BOUNDARY_SHARE = 0.5, 0.995

# Conic programs

#: A step goes at most this share of the way to the boundary.
CONE_MOST_STEP_SHARE = 0.995
#: Scaling the cones adds to the cost of a factorisation, which makes this many correctors pay.
CONE_CORRECTORS = 2
#: The products of a cone that is not self-scaled stay above this share of μ, or the step is cut.
CONE_NEIGHBOURHOOD, CONE_BACKTRACK = 0.05, 0.8

# Semidefinite programs

#: A step goes at most this share of the way to the boundary, which is only estimated.
SDP_MOST_STEP_SHARE = 0.99
#: The largest proximal term on free variables and their constraints.
SDP_REGULARISATION = 1e-8
#: A direction may leave these shares of the primal residual or of the gap.
SDP_RESIDUAL_SHARE, SDP_GAP_SHARE = 0.1, 0.01
#: The fits that find the units of X. In each, an entry that the last left this many powers of two
#: below its matrix's mean has half the weight, and a smaller one next to none.
SDP_FITS, SDP_TINY_BITS = 3, 4
#: A fit's residual, in powers of two. Along a chain of constraints, small ones add up.
SDP_FIT_ACCURACY = 0.05
#: A QR factorisation with this many entries takes about a second, which a retry may spend.
ORTHOGONAL_ENTRIES = 1e7
#: Blocks up to this order are processed in batches, where the cost of a call would dominate.
BATCHED_ORDER = 32
#: Up to this density, a sparse product with a block's data beats a dense one.
SPARSE_BLOCK = 0.04
#: Beyond this order Lanczos's method estimates a step, to this relative error.
LANCZOS_ORDER, LANCZOS_ERROR = 80, 5e-3
#: A Schur complement that may have this share of all entries is stored as a full matrix.
FULL_SCHUR = 0.5
#: Measured memory: copies of the blocks, and bytes for each entry of the Schur complement.
SDP_COPIES, SCHUR_ENTRY_BYTES = 24, 48

# Forms of a conic program

#: The dual or a decomposition must bring the Newton system's rows, or the cost, to this share.
#: Both are estimates, and the errors of another form have to be carried back.
REFORMULATION_SHARE = 0.7
#: A smaller or denser semidefinite cone is not worth the search for its cliques.
CHORDAL_ORDER, CHORDAL_DENSITY = 50, 0.3
#: An iteration's time for a semidefinite block in flops: for the calls, and per order² and order³.
BLOCK_FLOPS = 3e6, 5e3, 30.0
#: The time to form an entry of the Schur complement and to pass it on, in flops.
SCHUR_ENTRY_FLOPS = 500.0
#: Relative to its norm, a matrix is shifted by this for completion, which outweighs rounding.
COMPLETION_SHIFT = 1e-13
