//! State encoding of finite state machines for heurikit.
