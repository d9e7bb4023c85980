# Dual simplex steps on shifted costs make the basis feasible; primal steps on the true costs then
# make it optimal. Both use Devex pricing.

cdef int MOST_ROUNDS = 20
# Costs are perturbed by about this many tolerances towards dual feasibility, which breaks ties.
cdef double PERTURBATION = 100


def optimise(Tableau t, double tolerance):
    """Pivot until no bound or reduced cost is off by more than the tolerance, or raise Stuck."""
    cdef long before
    t.tolerance = tolerance
    t.cost[:] = t.true_cost  # which the caller may have changed, or a failure left shifted
    t.recompute()
    for _ in range(MOST_ROUNDS):
        before = t.pivots
        if most_infeasible(t, np.ones(t.n)) >= 0:
            dual_steps(t)
            t.cost[:] = t.true_cost
            t.recompute()
        primal_steps(t)
        if t.pivots == before:
            return
        t.recompute()
    raise Stuck("rounding errors prevent the simplex method from converging")


cdef int most_infeasible(Tableau t, double[::1] weight) noexcept:
    cdef int j, best = -1
    cdef double violation, score = 0
    for j in t.lu.basic:
        violation = t.primal_violation(j)
        if violation > t.tolerance * (1 + fabs(t.x[j])) and violation * violation > score * weight[j]:
            best, score = j, violation * violation / weight[j]
    return best


cdef int most_gainful(Tableau t, double[::1] weight) noexcept:
    cdef int j, best = -1
    cdef double score = 0
    for j in range(t.n):
        if t.d[j] * t.d[j] > score * weight[j] and t.dual_violation(j) > t.tolerance * (1 + fabs(t.cost[j])):
            best, score = j, t.d[j] * t.d[j] / weight[j]
    return best


cdef void shift_cost(Tableau t, int j, double reduced_cost) noexcept:
    t.cost[j] += reduced_cost - t.d[j]
    t.d[j] = reduced_cost


cdef void shift_costs(Tableau t) noexcept:
    cdef int j
    cdef double margin
    for j in range(t.n):
        if t.place[j] < 0 and t.lower[j] < t.upper[j]:
            margin = PERTURBATION * t.tolerance * (1 + (j * 0.6180339887) % 1)
            if t.x[j] == t.lower[j]:
                shift_cost(t, j, max(t.d[j], margin))
            else:
                shift_cost(t, j, min(t.d[j], -margin) if t.x[j] == t.upper[j] else 0)


cdef int dual_steps(Tableau t) except -1:
    cdef double[::1] weight = np.ones(t.n)
    cdef int leaving, entering, place, k
    cdef double bound, pivot
    shift_costs(t)
    while (leaving := most_infeasible(t, weight)) >= 0:
        place = t.place[leaving]
        bound = t.lower[leaving] if t.x[leaving] < t.lower[leaving] else t.upper[leaving]
        t.load_row(place)
        entering = first_block(t, False, 1 if t.x[leaving] > bound else -1, INFINITY, t.tolerance).index
        if entering < 0:
            if not t.lu.updates:
                raise LooksInfeasible("the dual ratio test found no pivot")
            t.refactor()
        else:
            t.load_column(entering)
        if entering >= 0 and t.pivot_is_sound(place, entering):
            pivot = t.column.value[place]
            if t.dual_violation(entering) > 0:
                shift_cost(t, entering, 0)
            t.move_dual(leaving, t.d[entering] / t.row.value[entering])
            t.move_primal(entering, (t.x[leaving] - bound) / pivot)
            t.x[leaving], t.d[entering] = bound, 0
            weight[entering] = max(weight[leaving] / (pivot * pivot), 1.0)
            for k in t.column.index:
                weight[t.lu.basic[k]] = max(weight[t.lu.basic[k]], weight[leaving] * (t.column.value[k] / pivot) ** 2)
            if not t.exchange(place, entering):
                continue
        t.recompute()
        shift_costs(t)
    return 0


cdef int primal_steps(Tableau t) except -1:
    cdef double[::1] weight = np.ones(t.n)
    cdef int leaving, entering, k
    cdef double sign, pivot
    cdef Block block
    while (entering := most_gainful(t, weight)) >= 0:
        sign = 1 if t.d[entering] < 0 else -1
        t.load_column(entering)
        block = first_block(t, True, sign, t.upper[entering] - t.lower[entering], t.tolerance)
        if block.index >= 0:
            t.load_row(block.index)
            if t.pivot_is_sound(block.index, entering):
                leaving, pivot = t.lu.basic[block.index], t.row.value[entering]
                t.move_primal(entering, sign * block.step)
                t.move_dual(leaving, t.d[entering] / pivot)
                t.x[leaving], t.d[entering] = t.nearest_bound(leaving), 0
                weight[leaving] = max(weight[entering] / (pivot * pivot), 1.0)
                for k in t.row.index:
                    weight[k] = max(weight[k], weight[entering] * (t.row.value[k] / pivot) ** 2)
                if not t.exchange(block.index, entering):
                    continue
        elif block.step < INFINITY:  # to its other bound
            t.move_primal(entering, sign * block.step)
            t.x[entering] = t.nearest_bound(entering)
            t.count_pivot()
            continue
        elif t.lu.updates:
            t.refactor()
        else:
            raise Stuck("the primal ratio test found an unbounded edge")
        t.recompute()
    return 0
