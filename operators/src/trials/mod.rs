//! Insertion costs for a problem that has only `evaluate`. Every trial is a whole solution, in which the
//! removed items wait somewhere out of the way.

mod placings;

use heurikit_framework::AnySolution;
use heurikit_framework::local::Change;
use heurikit_framework::prelude::*;
use heurikit_framework::rebuild::{Cheapest, Insertions, PartialSolution};
pub(crate) use placings::{Bits, Choices, Orders};

/// How the items of a representation wait and move.
pub(crate) trait Placing: Send + Sync + 'static {
    type Solution: Representation;

    fn items(&self) -> usize;

    /// Lets the last of the items that are `out` wait.
    fn remove(&self, solution: &mut Self::Solution, out: &Out, rng: &mut Rng);

    /// The places that `item` could move to, each under a number.
    fn places(&self, solution: &Self::Solution, item: usize, out: &Out) -> Vec<usize>;

    fn put(&self, solution: &mut Self::Solution, item: usize, place: usize, out: &Out);

    /// The items that stand in a row with `item`, itself among them, if any do.
    fn row(&self, _solution: &Self::Solution, item: usize) -> Vec<usize> {
        vec![item]
    }
}

/// The removed items, and a random number that holds until all are back.
#[derive(Default)]
pub(crate) struct Out {
    items: Vec<usize>,
    lot: u64,
}

pub(crate) struct Trials<P> {
    pub(crate) placing: P,
    /// The most places that are tried for an item, drawn at random.
    pub(crate) most: usize,
}

impl<P> Trials<P> {
    pub(crate) fn of(placing: P) -> Self {
        Self { placing, most: 200 }
    }
}

impl<P: Placing> Insertions for Trials<P> {
    type Solution = P::Solution;

    fn open(&self, solution: &P::Solution, worker: &mut Worker) -> Box<dyn PartialSolution + '_> {
        let here = Draft::from(AnySolution::new(solution.clone()));
        let (weights, out) = (worker.weights().to_vec(), Out::default());
        Box::new(Partial {
            trials: self,
            weights,
            kept: here.clone(),
            here,
            out,
            tried: Vec::new(),
        })
    }
}

struct Partial<'a, P> {
    trials: &'a Trials<P>,
    weights: Vec<f64>,
    here: Draft,
    kept: Draft,
    out: Out,
    /// The trials that have been among the cheapest since the last change. A place is an index of these.
    tried: Vec<Individual>,
}

impl<P: Placing> Partial<'_, P> {
    fn typed(&self) -> &P::Solution {
        self.here.solution().get().expect("it was opened with this type")
    }

    fn varied(&self, vary: impl FnOnce(&mut P::Solution)) -> Draft {
        let mut solution = self.typed().clone();
        vary(&mut solution);
        AnySolution::new(solution).into()
    }

    /// Scores `draft`, unless it has its score.
    fn trial(&self, draft: Draft, worker: &mut Worker) -> Option<(Individual, Change)> {
        let tried = worker.evaluate(draft).inspect(|tried| worker.offer(tried))?;
        let total = Change::new(tried.score().weighted(&self.weights), tried.score().violation());
        Some((tried, total))
    }

    fn waiting(&mut self, item: usize, rng: &mut Rng) -> Draft {
        if self.out.items.is_empty() {
            self.out.lot = rng.bits();
        }
        self.out.items.push(item);
        self.varied(|solution| self.trials.placing.remove(solution, &self.out, rng))
    }
}

impl<P: Placing> PartialSolution for Partial<'_, P> {
    fn items(&self) -> usize {
        self.trials.placing.items()
    }

    /// Those beside it in its row, from either side in turn.
    fn related(&self, item: usize, rank: usize) -> Option<usize> {
        let row = self.trials.placing.row(self.kept.solution().get()?, item);
        let (before, after) = row.split_at(row.iter().position(|&other| other == item)?);
        let sides =
            (0..row.len()).flat_map(|step| [after.get(step + 1), before.iter().nth_back(step)]);
        sides.flatten().nth(rank).copied()
    }

    fn sequence(&self, item: usize, reach: usize, items: &mut Vec<usize>) -> usize {
        let mut row = self.trials.placing.row(self.typed(), item);
        row.retain(|other| !self.out.items.contains(other));
        let at = row.iter().position(|&other| other == item).unwrap_or(0);
        items.extend(row.iter().take(at + reach + 1).skip(at.saturating_sub(reach)));
        item
    }

    fn removal(&mut self, item: usize, worker: &mut Worker) -> Option<Change> {
        let draft = self.waiting(item, worker.rng());
        self.out.items.pop();
        (!worker.is_exhausted()).then(|| Some(self.trial(draft, worker)?.1))?
    }

    fn remove(&mut self, item: usize, worker: &mut Worker) {
        self.here = self.waiting(item, worker.rng());
        self.tried.clear();
    }

    fn places(&mut self, item: usize, cheapest: &mut Cheapest, worker: &mut Worker) {
        let Trials { placing, most } = self.trials;
        if self.total(worker).is_none() {
            return;
        }
        let mut places = placing.places(self.typed(), item, &self.out);
        // The random order also breaks ties, in which staying comes first.
        worker.rng().shuffle(&mut places);
        for place in std::iter::once(None).chain(places.into_iter().take(*most).map(Some)) {
            let draft = match place {
                None => self.here.clone(),
                Some(_) if worker.is_exhausted() => return,
                Some(place) => {
                    self.varied(|solution| placing.put(solution, item, place, &self.out))
                }
            };
            let Some((tried, total)) = self.trial(draft, worker) else { return };
            if cheapest.offer(self.tried.len(), total) {
                self.tried.push(tried);
            }
        }
    }

    fn insert(&mut self, item: usize, place: usize, _: &mut Worker) {
        self.here = self.tried.swap_remove(place).into();
        self.out.items.retain(|&other| other != item);
        self.tried.clear();
    }

    fn total(&mut self, worker: &mut Worker) -> Option<Change> {
        let (scored, total) = self.trial(self.here.clone(), worker)?;
        self.here = scored.into();
        Some(total)
    }

    fn keep(&mut self) {
        self.kept = self.here.clone();
    }

    fn undo(&mut self) {
        self.here = self.kept.clone();
        self.out.items.clear();
    }

    fn solution(&self) -> Draft {
        self.here.clone()
    }
}
