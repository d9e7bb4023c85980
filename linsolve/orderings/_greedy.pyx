# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""Greedy elimination on a quotient graph, by approximate minimum degree (Amestoy, Davis and Duff)
or approximate minimum fill (Rothberg and Eisenstat).

A node starts as a variable. Eliminating it makes it an element, which stands for the clique of
its neighbours, the front. A variable's list holds its elements and then the variables that it
touches directly; an element's list holds its variables.

One departure from the papers keeps long rows from costing the square of their length. A variable
whose list is long, and whose degree is far above the pivot's, is not updated but marked stale.
Its list stays meaningful, since each entry leads through `absorber` to the element that replaced
it, and is rewritten when the variable next matters.
"""

from libc.limits cimport INT_MAX
from libc.math cimport sqrtf
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset

from linsolve._arrays cimport Store, ints, new_ints
from linsolve._structure cimport Graph as Adjacency
from linsolve._structure cimport graph_of

cdef enum:
    NONE = -1
    UNSEEN = INT_MAX
    # A list or degree is long beyond LONG_BASE + LONG_RATIO × the front's weight.
    LONG_BASE = 16
    LONG_RATIO = 2
    # A list of this length is skipped at a smaller lead in degree. Lower values increase fill.
    VERY_LONG = 500
    VERY_LONG_LEAD = 64
    # Fill is queued by the exponent and first 7 mantissa bits of a float from 1 to 2⁶⁴.
    FLOAT_ONE = 0x3F800000
    DROPPED_BITS = 16
    FILL_BUCKETS = 64 << 7

cdef enum State:
    VARIABLE
    STALE  # a variable whose list is out of date and whose degree is a lower estimate
    ELEMENT
    ABSORBED  # an element that lies within another
    GONE  # a variable that is set aside, or that follows another in the order

cdef struct Node:
    int64_t start  # of the list, in the pool
    int length
    int elements  # how many entries at the head of a variable's list are elements
    int degree  # a variable's external degree; an element's total weight
    State state
    int absorber
    int score  # the queue bucket that a variable is in
    int before  # in that bucket
    int after  # in that bucket, or in a hash chain while out of the queue
    unsigned int digest  # of the list, equal for indistinguishable variables
    int follower  # a ring of the variables that are eliminated together

cdef struct Graph:
    int size
    bint by_fill
    int remaining  # the weight not yet eliminated
    Node* nodes
    int* pool
    int* spare_pool
    int64_t used
    int64_t capacity
    int* weight  # variables that a node stands for: negated within the front, 0 if no variable
    int* outside  # an element's weight outside the front; UNSEEN between pivots
    int* touched  # the elements whose `outside` is set
    int touched_count
    int* buckets  # the first variable of each score
    int lowest  # no bucket below this one is in use
    int* chains  # the hash table
    int* scratch
    int64_t* seen
    int64_t stamp


cdef inline int pivot_score(const Graph* g, int v, int clique) noexcept nogil:
    """The variable of least score is the next pivot. `clique` of its neighbours are joined."""
    cdef int degree = g.nodes[v].degree, bits
    if not g.by_fill:
        return degree
    clique = min(clique, degree)
    cdef float fill = <float>(degree - clique) * (<float>degree + clique - 1) / 2
    # A supervariable removes several rows for its fill. Dividing by the root of their number
    # gave fewer flops on LPs than by the number itself, or by nothing.
    fill = 1 + fill / sqrtf(g.weight[v])
    memcpy(&bits, &fill, sizeof(int))
    return (bits - FLOAT_ONE) >> DROPPED_BITS


def order(indptr, indices, int dense, bint by_fill, int max_degree=INT_MAX):
    """List the pivots of a checked lower triangle, up to the first whose degree is too high.

    Nodes with over `dense` neighbours are left out.
    """
    cdef int size = len(indptr) - 1
    result = new_ints(size)
    if size == 0:
        return result
    cdef Store store = Store()
    # The lists never hold more than at first, so this leaves room for a front after compacting.
    cdef Py_ssize_t spare = len(indices) // 2 + 2 * <Py_ssize_t>size
    cdef Adjacency given = graph_of(indptr, indices, spare, store)
    cdef Py_ssize_t capacity = given.starts[size] + spare, bucket_count = FILL_BUCKETS if by_fill else size + 1
    cdef int* permutation = ints(result, size)
    cdef Graph g = Graph(
        size=size, by_fill=by_fill, remaining=size, nodes=<Node*>store.take(size, sizeof(Node), True),
        pool=given.neighbours, spare_pool=store.ints(capacity), used=given.starts[size], capacity=capacity,
        weight=store.ints(size), outside=store.ints(size), touched=store.ints(size), touched_count=0,
        buckets=store.ints(bucket_count), lowest=0, chains=store.ints(size), scratch=store.ints(size),
        seen=<int64_t*>store.take(size, sizeof(int64_t), True), stamp=0,
    )
    memset(g.buckets, NONE, bucket_count * sizeof(int))
    cdef int placed = 0, pivot, member
    with nogil:
        start(&g, given.starts, dense)
        while g.remaining > 0:
            pivot = member = next_pivot(&g)
            if g.nodes[pivot].degree > max_degree:
                break
            eliminate(&g, pivot)
            while True:
                permutation[placed] = member
                placed += 1
                member = g.nodes[member].follower
                if member == pivot:
                    break
    return result[:placed]


cdef void start(Graph* g, const int64_t* starts, int dense) noexcept nogil:
    """Set the dense nodes aside and put the others in the queue."""
    cdef int v, k, turn
    cdef Node* node
    for v in range(g.size):
        g.chains[v] = NONE
        g.outside[v] = UNSEEN
        g.weight[v] = 1
        node = &g.nodes[v]
        node.start = starts[v]
        node.length = node.degree = starts[v + 1] - starts[v]
        node.follower = v
        if node.length > dense:
            retire(g, v, GONE)
            g.remaining -= 1
    for turn in range(g.size):
        # Ties go to the last one queued. The two scores break them from opposite ends, so that
        # trying both orderings also tries both tie-breaks.
        v = g.size - 1 - turn if g.by_fill else turn
        node = &g.nodes[v]
        if node.state == GONE:
            continue
        if g.remaining < g.size:
            node.degree = 0
            for k in range(node.length):
                node.degree += g.weight[g.pool[node.start + k]]
        enqueue(g, v, 0)


cdef inline void enqueue(Graph* g, int v, int clique) noexcept nogil:
    cdef Node* node = &g.nodes[v]
    node.score = pivot_score(g, v, clique)
    node.before = NONE
    node.after = g.buckets[node.score]
    if node.after != NONE:
        g.nodes[node.after].before = v
    g.buckets[node.score] = v
    g.lowest = min(g.lowest, node.score)


cdef inline void dequeue(Graph* g, int v) noexcept nogil:
    cdef Node* node = &g.nodes[v]
    if node.after != NONE:
        g.nodes[node.after].before = node.before
    if node.before != NONE:
        g.nodes[node.before].after = node.after
    else:
        g.buckets[node.score] = node.after


cdef inline void retire(Graph* g, int v, State state) noexcept nogil:
    g.nodes[v].state = state
    g.nodes[v].length = 0
    g.weight[v] = 0


cdef inline void absorb(Graph* g, int element, int pivot) noexcept nogil:
    retire(g, element, ABSORBED)
    g.nodes[element].absorber = pivot
    g.outside[element] = 0


cdef inline void follow(Graph* g, int v, int leader) noexcept nogil:
    """Take `v` out of the graph, to be eliminated with `leader`."""
    g.nodes[v].follower, g.nodes[leader].follower = g.nodes[leader].follower, g.nodes[v].follower
    retire(g, v, GONE)


cdef int next_pivot(Graph* g) noexcept nogil:
    cdef int v
    while True:
        while g.buckets[g.lowest] == NONE:
            g.lowest += 1
        v = g.buckets[g.lowest]
        dequeue(g, v)
        if g.nodes[v].state == VARIABLE:
            return v
        rewrite(g, v)
        g.nodes[v].degree = exact_degree(g, v)
        enqueue(g, v, 0)


cdef void eliminate(Graph* g, int pivot) noexcept nogil:
    cdef int before = g.remaining
    g.remaining -= g.weight[pivot]
    gather_front(g, pivot)
    measure_elements(g, pivot)
    update_variables(g, pivot)
    merge_twins(g, pivot)
    close_front(g, pivot, before - g.remaining)


cdef void gather_front(Graph* g, int pivot) noexcept nogil:
    """Make the pivot an element of all the variables it reaches, and absorb its elements."""
    cdef Node* node = &g.nodes[pivot]
    cdef int k, element, length = 0
    if node.elements and g.used + g.size > g.capacity:
        compact(g)
    cdef int* entries = g.pool + node.start
    # With no element to add, the front fits where the pivot's list is.
    cdef int* front = g.pool + g.used if node.elements else entries
    g.weight[pivot] = g.outside[pivot] = node.degree = 0
    for k in range(node.elements):
        element = entries[k]
        length += enlist(
            g, node, g.pool + g.nodes[element].start, g.nodes[element].length, front + length
        )
        absorb(g, element, pivot)
    length += enlist(g, node, entries + node.elements, node.length - node.elements, front + length)
    if node.elements:
        node.start = g.used
        g.used += length
    node.length = length
    node.state = ELEMENT


cdef inline int enlist(
    Graph* g, Node* pivot, const int* variables, int count, int* front
) noexcept nogil:
    """Copy to the front those variables that it lacks, and return how many they are."""
    cdef int k, v, added = 0
    for k in range(count):
        v = variables[k]
        if g.weight[v] > 0:
            pivot.degree += g.weight[v]
            g.weight[v] = -g.weight[v]
            dequeue(g, v)
            front[added] = v
            added += 1
    return added


cdef inline int64_t long_list(int front_weight) noexcept nogil:
    return LONG_BASE + LONG_RATIO * <int64_t>front_weight


cdef inline bint can_wait(const Node* variable, int front_weight) noexcept nogil:
    """Whether a variable is costly to update and unlikely to be a pivot soon."""
    if variable.length > VERY_LONG and variable.degree > VERY_LONG_LEAD + 1.2 * front_weight:
        return True
    return min(variable.length, variable.degree) > long_list(front_weight)


cdef void measure_elements(Graph* g, int pivot) noexcept nogil:
    """Find the weight outside the front of each element that meets it, and which variables of
    the front to leave stale."""
    cdef int* front = g.pool + g.nodes[pivot].start
    cdef int* outside = g.outside
    cdef int front_weight = g.nodes[pivot].degree
    cdef int k, j, v, element, weight, total, touched = 0, stale_weight = 0
    cdef Node* node
    cdef int* entries
    for k in range(g.nodes[pivot].length):
        v = front[k]
        node = &g.nodes[v]
        if can_wait(node, front_weight):
            node.state = STALE
            stale_weight -= g.weight[v]
            continue
        if node.state == STALE:
            rewrite(g, v)
            node.degree = g.remaining
        entries = g.pool + node.start
        weight = -g.weight[v]
        for j in range(node.elements):
            element = entries[j]
            if outside[element] == UNSEEN:
                outside[element] = g.nodes[element].degree - weight
                g.touched[touched] = element
                touched += 1
            else:
                outside[element] -= weight
    g.touched_count = touched
    if stale_weight == 0:
        return
    # Stale variables were counted as outside. That matters for small elements only, and most
    # for those that may lie wholly within the front.
    for k in range(touched):
        node = &g.nodes[g.touched[k]]
        if outside[g.touched[k]] <= stale_weight and node.length <= long_list(front_weight):
            total = 0
            for j in range(node.length):
                total += max(g.weight[g.pool[node.start + j]], 0)
            outside[g.touched[k]] = total


cdef void update_variables(Graph* g, int pivot) noexcept nogil:
    """Drop from each list what the front now covers, and bound the degree outside the front."""
    cdef int* front = g.pool + g.nodes[pivot].start
    cdef const int* outside = g.outside
    cdef const int* weight = g.weight
    cdef int k, j, v, entry, kept, elements
    cdef int64_t degree
    cdef unsigned int digest
    cdef Node* node
    cdef int* entries
    for k in range(g.nodes[pivot].length):
        v = front[k]
        node = &g.nodes[v]
        if node.state == STALE:
            continue
        entries = g.pool + node.start
        degree = digest = kept = 0
        for j in range(node.elements):
            entry = entries[j]
            if outside[entry] > 0:
                degree += outside[entry]
                digest += entry
                entries[kept] = entry
                kept += 1
        elements = kept
        for j in range(node.elements, node.length):
            entry = entries[j]
            if weight[entry] > 0:
                degree += weight[entry]
                digest += entry
                entries[kept] = entry
                kept += 1
        if kept == 0:  # mass elimination: it makes no fill after the pivot
            g.remaining += weight[v]
            g.nodes[pivot].degree += weight[v]
            follow(g, v, pivot)
            continue
        # The entry that led to the pivot was dropped, so there is room to put the pivot first.
        entries[kept] = entries[elements]
        entries[elements] = entries[0]
        entries[0] = pivot
        node.elements = elements + 1
        node.length = kept + 1
        node.degree = min(node.degree, degree)
        node.digest = digest


cdef void merge_twins(Graph* g, int pivot) noexcept nogil:
    """Make one supervariable of variables in the front whose lists are the same."""
    cdef int* front = g.pool + g.nodes[pivot].start
    cdef int length = g.nodes[pivot].length, k, v, other
    cdef int64_t slots = min(4 * <int64_t>length, g.size)
    cdef int* chain
    cdef Node* node
    if length < 2:
        return
    for k in range(length):
        v = front[k]
        node = &g.nodes[v]
        if node.state != VARIABLE:
            continue
        # Scatter the digest by a golden-ratio multiple, then scale it to the table.
        chain = &g.chains[(<unsigned int>(node.digest * 2654435769U) * slots) >> 32]
        other = chain[0]
        while other != NONE and not same_list(g, node, &g.nodes[other]):
            other = g.nodes[other].after
        if other == NONE:
            node.after = chain[0]
            chain[0] = v
        else:
            g.weight[other] += g.weight[v]
            g.nodes[other].degree = min(g.nodes[other].degree, node.degree)
            follow(g, v, other)
    for k in range(slots):
        g.chains[k] = NONE


cdef inline bint same_list(Graph* g, const Node* one, const Node* other) noexcept nogil:
    cdef int k
    if one.digest != other.digest or one.length != other.length:
        return False
    g.stamp += 1
    for k in range(1, one.length):
        g.seen[g.pool[one.start + k]] = g.stamp
    for k in range(1, one.length):
        if g.seen[g.pool[other.start + k]] != g.stamp:
            return False
    return True


cdef void close_front(Graph* g, int pivot, int eliminated) noexcept nogil:
    """Absorb the elements that lie within the front, and queue its variables again."""
    cdef int* front = g.pool + g.nodes[pivot].start
    cdef int k, v, clique, kept = 0
    cdef Node* node
    for k in range(g.touched_count):
        if g.outside[g.touched[k]] > 0:
            g.outside[g.touched[k]] = UNSEEN
        else:
            absorb(g, g.touched[k], pivot)
    g.outside[pivot] = UNSEEN
    for k in range(g.nodes[pivot].length):
        v = front[k]
        if g.weight[v] == 0:
            continue
        g.weight[v] = -g.weight[v]
        node = &g.nodes[v]
        clique = g.nodes[pivot].degree - g.weight[v]
        if node.state == STALE:
            node.degree = max(node.degree - eliminated, clique)
        else:
            node.degree = min(<int64_t>node.degree + clique, g.remaining - g.weight[v])
        enqueue(g, v, clique)
        front[kept] = v
        kept += 1
    g.nodes[pivot].length = kept


cdef void rewrite(Graph* g, int v) noexcept nogil:
    """Bring a stale variable's list up to date."""
    cdef Node* node = &g.nodes[v]
    cdef int* entries = g.pool + node.start
    cdef int k, entry, above, elements = 0, variables = 0
    g.stamp += 1
    for k in range(node.length):
        entry = entries[k]
        if g.weight[entry] != 0:
            g.scratch[variables] = entry
            variables += 1
            continue
        while g.nodes[entry].state == ABSORBED:
            above = g.nodes[entry].absorber
            if g.nodes[above].state == ABSORBED:
                g.nodes[entry].absorber = g.nodes[above].absorber
            entry = g.nodes[entry].absorber
        if g.nodes[entry].state == ELEMENT and g.seen[entry] != g.stamp:
            g.seen[entry] = g.stamp
            entries[elements] = entry
            elements += 1
    memcpy(entries + elements, g.scratch, variables * sizeof(int))
    node.elements = elements
    node.length = elements + variables
    node.state = VARIABLE


cdef int exact_degree(Graph* g, int v) noexcept nogil:
    cdef Node* node = &g.nodes[v]
    cdef Node* element
    cdef int* entries = g.pool + node.start
    cdef int k, degree
    g.stamp += 1
    g.seen[v] = g.stamp
    degree = unseen_weight(g, entries + node.elements, node.length - node.elements)
    for k in range(node.elements):
        element = &g.nodes[entries[k]]
        degree += unseen_weight(g, g.pool + element.start, element.length)
    return degree


cdef inline int unseen_weight(Graph* g, const int* variables, int count) noexcept nogil:
    cdef int k, total = 0
    for k in range(count):
        if g.seen[variables[k]] != g.stamp:
            g.seen[variables[k]] = g.stamp
            total += g.weight[variables[k]]
    return total


cdef void compact(Graph* g) noexcept nogil:
    """Move the lists still in use to the head of the other pool."""
    cdef int v
    cdef Node* node
    g.used = 0
    for v in range(g.size):
        node = &g.nodes[v]
        if node.length:
            memcpy(g.spare_pool + g.used, g.pool + node.start, node.length * sizeof(int))
            node.start = g.used
            g.used += node.length
    g.pool, g.spare_pool = g.spare_pool, g.pool
