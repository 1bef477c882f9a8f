//! A cost for each of many small sets of variables.

use std::sync::Arc;

use super::Charge;
use crate::ragged::Ragged;

type Function = dyn Fn(&[i64], usize) -> Charge + Send + Sync;

/// A sum of terms, each of which depends on a few variables: its *scope*. On `Groups` an item's value is
/// its group, and on a `Subset` whether it is chosen.
#[derive(Clone)]
pub struct Terms {
    pub(crate) scopes: Arc<Ragged<usize>>,
    /// It takes the values as [codes](Value).
    pub(crate) function: Arc<Function>,
    pub(crate) takes: ValueType,
    pub(crate) is_slow: bool,
}

impl Terms {
    /// A term for each of `scopes`. `function` gets the values of a scope's variables, and its index.
    /// It may be asked about any values that could occur, and has to give the same answer each time.
    ///
    /// Where groups have no count, they are numbered afresh for each term, from 0.
    pub fn new<V: Value, C: Into<Charge>>(
        scopes: impl IntoIterator<Item = impl IntoIterator<Item = usize>>,
        function: impl Fn(&[V], usize) -> C + Send + Sync + 'static,
    ) -> Self {
        let function = move |codes: &[i64], term: usize| match *codes {
            [a, b] => function(&[a, b].map(V::from_code), term).into(),
            _ => {
                let values = codes.iter().map(|&code| V::from_code(code));
                function(&smallvec::SmallVec::<[V; 16]>::from_iter(values), term).into()
            }
        };
        let scopes = Arc::new(scopes.into_iter().collect());
        Self { scopes, function: Arc::new(function), takes: V::TYPE, is_slow: false }
    }

    /// Says that a call takes a microsecond or more, so that its answers are worth remembering. That
    /// changes only the time that a search takes.
    #[must_use]
    pub fn slow(self) -> Self {
        Self { is_slow: true, ..self }
    }
}

/// The type that a term takes its values as: `bool` for bits and subsets, `usize` for labels, groups
/// and permutations, `i64` for any whole numbers, and `f64` for reals and shares.
pub trait Value: Copy + Send + Sync + 'static + Coded {}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ValueType {
    Bool,
    Usize,
    I64,
    F64,
}

/// A search holds each value as a code: a whole number as itself, and a real by its bits.
pub trait Coded {
    const TYPE: ValueType;

    fn from_code(code: i64) -> Self;
}

macro_rules! values {
    ($($value:ty as $name:ident: |$code:ident| $decoded:expr;)*) => {$(
        impl Value for $value {}

        impl Coded for $value {
            const TYPE: ValueType = ValueType::$name;

            #[inline(always)]
            fn from_code($code: i64) -> Self {
                $decoded
            }
        }
    )*};
}

values! {
    bool as Bool: |code| code != 0;
    usize as Usize: |code| code as usize;
    i64 as I64: |code| code;
    f64 as F64: |code| f64::from_bits(code as u64);
}
