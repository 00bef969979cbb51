"""Reading counts without distances: on plots and strips, or at points and along lines."""
