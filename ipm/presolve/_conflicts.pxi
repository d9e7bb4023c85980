# Conflicts between bounds or between costs. One that gives a certificate for the original problem
# ends presolve; a smaller one is ignored, and the caller continues.

# Each check of a certificate reads the whole problem.
cdef int MAX_FAILED_PROOFS = 16


class RayFound(Exception):
    pass


cdef bint worth_proving(Workspace w, double conflict) noexcept:
    # Postsolve rescales a ray, so a conflict somewhat below the tolerance may suffice. The
    # threshold rises with each failure, so that noise cannot use up every attempt.
    cdef double bar = 1e-3 * w.tolerance * 3.0 ** w.failed_proofs
    return w.failed_proofs < MAX_FAILED_PROOFS and conflict > bar


cdef int report_infeasible(
    Workspace w, double conflict, int i, double weight, int other=-1, double other_weight=0
) except -1:
    """Try a Farkas certificate from one or two weighted rows that are violated by `conflict`."""
    cdef Entry entry
    if not worth_proving(w, conflict / min(w.rows[i].unit, 1)):
        return 0
    weights = np.zeros(w.m)
    cdef double[::1] y = weights, z = np.zeros(w.n)
    y[i] = weight
    if other >= 0:
        y[other] = other_weight  # parallel rows, whose entries cancel
    else:
        for entry in w.rows[i].entries[:w.rows[i].size]:
            z[entry.index] = -weight * entry.value
    w.tape.undo(np.zeros(w.n), y, z, True)
    if w.proves_infeasible(weights):
        w.weights = weights
        raise RayFound
    w.failed_proofs += 1
    return 0


cdef int report_unbounded(
    Workspace w, double gain, int j, double move, int other=-1, double other_move=0
) except -1:
    """Try an improving ray: an unblocked move of one or two columns that gains `gain`."""
    if not worth_proving(w, gain / fabs(move) / min(w.objective_unit / w.columns[j].unit, 1)):
        return 0
    direction = np.zeros(w.n)
    direction[j] = move
    if other >= 0:
        direction[other] = other_move
    w.tape.undo(direction, np.zeros(w.m), np.zeros(w.n), True)
    if w.proves_unbounded(direction):
        w.direction = direction
        raise RayFound
    w.failed_proofs += 1
    return 0
