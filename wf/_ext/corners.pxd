# Of ascending values, those that are at most the limit.
cdef inline Py_ssize_t count_below(const double[::1] values, double limit) noexcept nogil:
    cdef Py_ssize_t low = 0, high = values.shape[0], middle
    while low < high:
        middle = (low + high) // 2
        if values[middle] <= limit:
            low = middle + 1
        else:
            high = middle
    return low
