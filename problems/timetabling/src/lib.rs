//! Course timetabling for heurikit.
