"""The problems of `classics.py`: their files, their models in heurikit, and those in other solvers."""
