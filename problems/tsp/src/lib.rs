//! The multi-objective travelling salesman problem for heurikit.
