//! The algorithms that need a representation. They use only the API that an outsider has.
