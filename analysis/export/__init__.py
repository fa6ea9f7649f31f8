"""Files for solvers. To add one, write its module in `solvers` and add a line to `FORMATS`."""
