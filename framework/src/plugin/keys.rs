//! How a declared table is deserialised, in code that all of them share.

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer};
use serde_json::{Error, Value};

/// The keys of a checked table.
pub struct Keys(Value);

impl Keys {
    /// Reads a table from `input`, and lets `build` take its keys.
    pub fn read<'de, D: Deserializer<'de>, T>(
        input: D,
        build: fn(&mut Self) -> Result<T, Error>,
    ) -> Result<T, D::Error> {
        build(&mut Self(Value::deserialize(input)?)).map_err(de::Error::custom)
    }

    /// The value of `key`. A missing key reads as `None`.
    #[inline(never)]
    pub fn take<T: DeserializeOwned>(&mut self, key: &str) -> Result<T, Error> {
        T::deserialize(self.0.get_mut(key).map(Value::take).unwrap_or_default())
    }
}
