"""How the kernels are compiled.

Numba keeps the machine code beside the source or, where that is read-only, in the user's cache
folder. It only notices a change to a kernel's own file: after editing one that another file's
kernels call, delete `__pycache__`.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(function: Kernel) -> Kernel:
    """A kernel that runs without the interpreter lock, so threads can share the work.

    It may not allocate arrays. That spares the reference counts on the arrays passed to it, which
    otherwise cost more than the arithmetic.
    """
    return cast("Kernel", njit(cache=True, nogil=True, error_model="numpy", _nrt=False)(function))


def inlined(function: Kernel) -> Kernel:
    """A small helper of the kernels."""
    options = {"cache": True, "error_model": "numpy", "_nrt": False, "forceinline": True}
    return cast("Kernel", njit(**options)(function))
