//! Ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, 2000), for any problem on
//! permutations. It knows the problem by `evaluate` alone, so every trial is a whole permutation.

use heurikit_framework::AnySolution;
use heurikit_framework::prelude::*;

use super::Permutation;

/// Which items a ruin takes out.
#[parameters]
#[non_exhaustive]
pub enum Ruin {
    /// Items from anywhere.
    Random,
    /// A run of neighbours.
    Run,
    /// One of the two, drawn afresh each time.
    Either,
}

/// How an item goes back in.
#[parameters]
#[non_exhaustive]
pub enum Recreate {
    /// Between two others, which make room: for tours and schedules. Until its turn, an item waits
    /// at the end.
    Insert,
    /// In exchange for another, so that the rest stay put: for assignments. Until their turn, the
    /// items are shuffled among their places.
    Exchange,
    /// One of the two, drawn afresh each time.
    Either,
}

/// Takes a few items out of a permutation and puts each back where it does best, by trying the
/// places.
///
/// Each trial is an evaluation. The result may be worse than the start, and is for the loop to accept
/// or not. With several objectives it uses the weights of the loop that it is in, or random ones.
#[plugin(kind::Operator, "ruin_and_recreate")]
pub struct RuinAndRecreate {
    /// The most items taken out. Their number is drawn from 2 up to this.
    #[param(default = 6, min = 1, tune = [2, 15], log)]
    pub size: usize,
    /// Which items are taken out.
    #[param(default = "either", tune)]
    pub ruin: Ruin,
    /// How they go back in.
    #[param(default = "either", tune)]
    pub recreate: Recreate,
    /// The most places that are tried for an item, drawn at random. All if left out.
    #[param(min = 1)]
    pub places: Option<usize>,
}

impl Spec<kind::Operator> for RuinAndRecreate {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        problem.space::<Permutation>()?;
        let settings = self.clone();
        Ok(BoundOperator::from_fn(move |draft, worker| {
            let items = draft.solution().get::<Permutation>().filter(|items| items.len() > 1);
            if let Some(rebuilt) = items.and_then(|items| settings.rebuild(items, worker)) {
                *draft = rebuilt.into();
            }
        }))
    }
}

impl RuinAndRecreate {
    /// `None` if the worker cannot afford one trial. If it runs out later, the best trial so far.
    fn rebuild(&self, items: &Permutation, worker: &mut Worker) -> Option<Individual> {
        let inserting = match self.recreate {
            Recreate::Insert => true,
            Recreate::Exchange => false,
            Recreate::Either => worker.rng().chance(0.5),
        };
        let places = self.places_to_ruin(items.len(), worker.rng());
        let mut removed: Vec<u32> = places.iter().map(|&place| items[place]).collect();
        worker.rng().shuffle(&mut removed);
        let mut best = trial(ruined(items, &places, &removed, inserting), worker)?;
        let weights = worker.weights().to_vec();

        for (done, item) in removed.iter().enumerate() {
            let current: Permutation = best.solution().get().cloned()?;
            let from = current.iter().position(|other| other == item)?;
            let open = if inserting { items.len() - removed.len() + done } else { items.len() };
            let mut targets: Vec<usize> = (0..open).filter(|&place| place != from).collect();
            // The random order also breaks ties.
            worker.rng().shuffle(&mut targets);
            for to in targets.into_iter().take(self.places.unwrap_or(usize::MAX)) {
                let mut moved = current.clone();
                if inserting {
                    moved[to..=from].rotate_right(1)
                } else {
                    moved.swap(from, to)
                }
                let Some(tried) = trial(moved, worker) else { return Some(best) };
                if tried.score().compare(best.score(), &weights).is_lt() {
                    best = tried;
                }
            }
        }
        Some(best)
    }

    fn places_to_ruin(&self, length: usize, rng: &mut Rng) -> Vec<usize> {
        let most = self.size.min(length);
        let count = most - rng.below((most - 1).max(1));
        if self.ruin == Ruin::Run || self.ruin == Ruin::Either && rng.chance(0.5) {
            let start = rng.below(length - count + 1);
            return (start..start + count).collect();
        }
        let mut places: Vec<usize> = (0..length).collect();
        (0..count).for_each(|taken| places.swap(taken, taken + rng.below(length - taken)));
        places.truncate(count);
        places
    }
}

/// `items`, with those that are `removed` from `places` waiting in their new order.
fn ruined(items: &Permutation, places: &[usize], removed: &[u32], inserting: bool) -> Permutation {
    let mut items = items.to_vec();
    if inserting {
        places.iter().for_each(|&place| items[place] = u32::MAX);
        items.retain(|&item| item != u32::MAX);
        items.extend(removed);
    } else {
        places.iter().zip(removed).for_each(|(&place, &item)| items[place] = item);
    }
    items.into()
}

fn trial(items: Permutation, worker: &mut Worker) -> Option<Individual> {
    if worker.is_exhausted() { None } else { worker.evaluate(AnySolution::new(items)) }
}
