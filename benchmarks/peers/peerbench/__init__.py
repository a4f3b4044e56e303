"""Time defbal's LASSO beside other solvers at one verified accuracy."""
