//! Problems in any language for heurikit, evaluated by worker processes.
