//! A plugin-based metaheuristic framework.
