//! The attributes that declare heurikit plugins and their parameters.
