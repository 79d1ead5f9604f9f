"""Private. Plots on pyqtgraph, which is imported only when a tab with one is opened."""
