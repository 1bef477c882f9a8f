//! Every call of a user's function: remembered if it is slow, and checked.

use std::sync::{Arc, Mutex, PoisonError};

use heurikit_framework::Error;
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_128;

use crate::cost::{Charge, PerGroup, Terms};

/// How many answers of slow functions are remembered.
const REMEMBERED: usize = 1 << 19;
/// A search would take a smaller violation for rounding, and settle on what a result calls infeasible.
const LEAST_VIOLATION: f64 = 1e-9;
/// What a search is told once a part has failed, so that it takes no step on it.
const AFTER_FAILURE: Charge = Charge { cost: 0.0, violation: 1e100 };

/// The latest answers, each in the place that its hash gives. It never shows in a result.
#[derive(Default)]
pub(crate) struct Memory(Mutex<Vec<(u128, Charge)>>);

impl Memory {
    #[inline(never)]
    fn recall(&self, key: impl Iterator<Item = u64>, call: impl FnOnce() -> Charge) -> Charge {
        let mut bytes = SmallVec::<[u8; 512]>::new();
        key.for_each(|word| bytes.extend_from_slice(&word.to_le_bytes()));
        let hash = xxh3_128(&bytes);
        let place = hash as usize % REMEMBERED;
        let lock = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(&(_, known)) = lock().get(place).filter(|entry| entry.0 == hash) {
            return known;
        }
        // The function may wait for a lock of its own, so this one is not held meanwhile.
        let charge = call();
        if charge.is_sound() {
            let mut answers = lock();
            answers.resize(REMEMBERED, Default::default());
            answers[place] = (hash, charge);
        }
        charge
    }
}

/// Makes the calls of one task. After the first unsound answer it makes no more.
#[derive(Clone)]
pub(crate) struct Calls {
    memory: Arc<Memory>,
    /// What turns an objective's natural values into costs.
    sign: f64,
    is_uncounted: bool,
    pub(crate) failure: Option<Box<Error>>,
}

impl Calls {
    pub(super) fn new(memory: &Arc<Memory>, sign: f64, is_uncounted: bool) -> Self {
        Self { memory: Arc::clone(memory), sign, is_uncounted, failure: None }
    }

    #[inline(always)]
    pub(crate) fn group(&mut self, part: &PerGroup, items: &[usize], group: usize) -> Charge {
        self.numbered_group(part, items, if self.is_uncounted { 0 } else { group })
    }

    /// As [`group`](Self::group), with the index passed on even where groups have no count.
    #[inline(always)]
    pub(super) fn numbered_group(
        &mut self,
        part: &PerGroup,
        items: &[usize],
        group: usize,
    ) -> Charge {
        if items.is_empty() {
            return Charge::default();
        }
        if self.failure.is_some() {
            return AFTER_FAILURE;
        }
        let call = || (part.function)(items, group);
        let charge = if part.is_slow {
            let words = [Arc::as_ptr(&part.function).addr(), group].into_iter();
            self.memory.recall(words.chain(items.iter().copied()).map(|word| word as u64), call)
        } else {
            call()
        };
        self.checked(charge, || {
            format!("`PerGroup`, for the items {} in group {group},", listed(items))
        })
    }

    #[inline(always)]
    pub(crate) fn term(&mut self, part: &Terms, codes: &mut [i64], term: usize) -> Charge {
        if self.is_uncounted {
            renumber(codes);
        }
        self.numbered_term(part, codes, term)
    }

    /// As [`term`](Self::term), with the groups' indices passed on even where they have no count.
    #[inline(always)]
    pub(super) fn numbered_term(&mut self, part: &Terms, codes: &[i64], term: usize) -> Charge {
        if self.failure.is_some() {
            return AFTER_FAILURE;
        }
        let call = || (part.function)(codes, term);
        let charge = if part.is_slow {
            let words = [Arc::as_ptr(&part.function).addr() as u64, term as u64].into_iter();
            self.memory.recall(words.chain(codes.iter().map(|&code| code as u64)), call)
        } else {
            call()
        };
        self.checked(charge, || {
            let values = match part.takes {
                crate::cost::ValueType::F64 => {
                    listed(&Vec::from_iter(codes.iter().map(|&code| f64::from_bits(code as u64))))
                }
                _ => listed(codes),
            };
            format!("`Terms`, for the values {values} of term {term},")
        })
    }

    /// The term of `part` under `values`.
    #[inline(always)]
    pub(crate) fn term_under(&mut self, part: &Terms, values: &[i64], term: usize) -> Charge {
        match part.scopes[term] {
            [a, b] => self.term(part, &mut [values[a], values[b]], term),
            ref scope => {
                let codes = scope.iter().map(|&variable| values[variable]);
                self.term(part, &mut SmallVec::<[i64; 16]>::from_iter(codes), term)
            }
        }
    }

    #[inline(always)]
    fn checked(&mut self, charge: Charge, call: impl FnOnce() -> String) -> Charge {
        if charge.is_sound() {
            let violation =
                if charge.violation > 0.0 { charge.violation.max(LEAST_VIOLATION) } else { 0.0 };
            return Charge { cost: charge.cost * self.sign, violation };
        }
        self.fail(charge, call)
    }

    #[cold]
    #[inline(never)]
    fn fail(
        &mut self,
        Charge { cost, violation }: Charge,
        call: impl FnOnce() -> String,
    ) -> Charge {
        let message = format!("{} gave the cost {cost} and the violation {violation}", call());
        let help =
            "a part gives a finite cost and, if it breaks a constraint, a finite violation above 0";
        self.failure = Some(Box::new(Error::failure(message).help(help)));
        AFTER_FAILURE
    }
}

/// Numbers groups from 0, in the order in which they first occur.
#[inline]
fn renumber(labels: &mut [i64]) {
    let mut seen = SmallVec::<[i64; 16]>::new();
    for label in labels {
        *label = seen.iter().position(|it| it == label).unwrap_or_else(|| {
            seen.push(*label);
            seen.len() - 1
        }) as i64;
    }
}

fn listed<T: std::fmt::Debug>(values: &[T]) -> String {
    const SHOWN: usize = 12;
    match values.len().checked_sub(SHOWN) {
        Some(more @ 1..) => format!("{:?} and {more} more", &values[..SHOWN]),
        _ => format!("{values:?}"),
    }
}
