"""The benchmark of atmsim. It needs Linux, for /proc, and only the standard library of Python."""
