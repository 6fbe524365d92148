"""Compiles a function that only compiled code calls no further than its callers need.

numba optimises every function together with all that it calls, and makes machine code of it. For
a function deep in a kernel that work is repeated at each level above it, and only the last counts.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class PartCompiler(Compiler):
    """Gives LLVM code for a kernel to link in. Such a function cannot run by itself."""

    def define_pipelines(self) -> Any:
        self.state.library = _Part(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        return super().define_pipelines()


class _Part(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the kernel."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """numba asks for it only to call `set_env`."""
        return self

    def set_env(self, *_: Any) -> None:
        """There is no machine code that could hold the address of an environment."""
