"""How the kernels are compiled with numba, cached, and given their arrays."""
