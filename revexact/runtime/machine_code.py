"""Less work for LLVM than numba asks of it.

Numba optimises and translates each function that a kernel calls, and then again inside each of its
callers. Here only a kernel that Python calls gets machine code, with all its parts in one pass.
These functions change one of numba's code libraries, through names that `compiled` has checked.
"""

from __future__ import annotations

from typing import Any

from llvmlite import binding as llvm


def for_part(library: Any) -> Any:
    """Its code is only linked into callers."""

    def finalize() -> None:
        library._finalized = True

    library._optimize_functions = library._optimize_final_module = lambda *_: None
    library._finalize_final_module = finalize
    return library


def for_whole(library: Any, unrolls: bool) -> Any:
    def add_module(module: Any) -> None:
        for function in module.functions:
            # What unpacks Python's arguments is long, runs once a call, and gains nothing.
            if function.name.startswith("_ZN7cpython"):
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        type(library).add_ir_module(library, module)

    def optimise() -> None:
        for function in library._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:  # a part, which no other code calls
                function.linkage = llvm.Linkage.internal
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.loop_unrolling = True, unrolls
        builder = llvm.create_pass_builder(library.codegen._tm, tuning)
        passes = builder.getModulePassManager()
        passes.add_refprune_pass()
        passes.run(library._final_module, builder)

    library.enable_object_caching()
    library.add_ir_module, library._optimize_final_module = add_module, optimise
    library._optimize_functions = lambda _: None
    return library
