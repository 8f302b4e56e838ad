"""How the steps of the schedule are compiled."""

from numba.extending import register_jitable

# A step is compiled into the kernel that calls it, with no wrapper for Python. It allocates nothing,
# so it can do without reference counting, and its divisions are unchecked so that loops vectorise.
step = register_jitable(error_model="numpy", _nrt=False)
