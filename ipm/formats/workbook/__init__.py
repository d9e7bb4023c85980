"""The models that Excel's Solver and OpenSolver save in a workbook. This needs openpyxl."""
