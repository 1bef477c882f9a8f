//! The standard continuous test problems for heurikit.
