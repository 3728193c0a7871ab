"""Which chapters run, in which kernels, and in which folder."""
