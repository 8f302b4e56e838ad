"""How this model's kernels are compiled.

Every array is made in Python and outlives the run, so the kernels do without numba's reference counts
(`_nrt=False`), which would be updated for each array of a structure at each call. A kernel that tried
to allocate would fail to compile.
"""

from typing import Any

from numba import njit, types
from numba.extending import intrinsic

_OPTIONS: dict[str, Any] = {"cache": True, "error_model": "numpy", "_nrt": False}

kernel: Any = njit(**_OPTIONS)
inlined: Any = njit(**_OPTIONS, forceinline=True)
in_llvm: Any = intrinsic(prefer_literal=True)  # For what numba's Python cannot say.


@in_llvm
def either(typing: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    """`if_true if condition else if_false` without a branch, for conditions that are a toss-up.

    The compiler would otherwise emit a branch, and each wrong guess at it costs as much as a whole step.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        choice = builder.select(*arguments)
        choice.set_metadata("unpredictable", builder.module.add_metadata([]))
        return choice

    common = typing.unify_pairs(types.unliteral(if_true), types.unliteral(if_false))
    return common(types.boolean, common, common), emit
