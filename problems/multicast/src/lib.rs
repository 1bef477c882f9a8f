//! Multi-tree multicast routing for heurikit.
