//! Candidate lists: for each city, the few others that a good tour is likely to go to next.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

/// What makes a city a candidate of another.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Nearness {
    Distance,
    Alpha { rounds: usize },
}

/// The same number of candidates for each city.
pub(crate) struct CandidateLists {
    pub(super) each: usize,
    pub(super) cities: Vec<u32>,
}

impl CandidateLists {
    #[inline]
    pub(crate) fn of(&self, city: u32) -> &[u32] {
        &self.cities[city as usize * self.each..][..self.each]
    }
}

/// Candidate lists by their length, their rounded weights and their nearness. They are a function of that key
/// alone, so the cache never shows in a result.
#[derive(Default)]
pub(crate) struct CandidateCache(pub(super) Mutex<HashMap<CacheKey, Arc<CandidateLists>>>);

pub(super) type CacheKey = (usize, Vec<u8>, Nearness);
