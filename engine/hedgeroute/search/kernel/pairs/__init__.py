"""Kernels that only a problem with pairs compiles."""
