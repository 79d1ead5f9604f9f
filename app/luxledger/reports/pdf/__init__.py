"""Private. Paged output. It is the one part below the window that uses Qt."""
