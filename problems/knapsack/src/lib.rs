//! The multi-objective knapsack problem for heurikit.
