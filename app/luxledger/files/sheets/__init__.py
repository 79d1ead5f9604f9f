"""Private. Spreadsheets of any kind as cells, and Excel's formulas."""
