"""Private. Propagation of distributions (JCGM 101 and 102)."""
