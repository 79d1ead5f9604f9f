"""Published examples, computed on this machine and compared with their printed results."""
