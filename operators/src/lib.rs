//! Representations for heurikit, and the operators that fit them.
