"""Importing this does the half second of setting up that numba needs before it can load any kernel."""

from numba.core.registry import cpu_target

cpu_target.typing_context.refresh()
cpu_target.target_context.refresh()
