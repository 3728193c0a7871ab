"""The manifest, and the verification and comparison of runs."""
