"""Documents as an Excel workbook, with live formulas and native charts."""
