//! Descent to a local optimum, with a queue of the sites worth scanning ("don't-look bits").

use std::collections::VecDeque;
use std::ops::ControlFlow;

use heurikit_macros::{parameters, plugin};

use super::{Change, Method, Moves, Trajectory, improver, kind};
use crate::base::Result;
use crate::model::{Algorithm, BoundOperator, Step};
use crate::plugin::{Slot, Spec, bind_some};
use crate::runtime::{BoundAlgorithm, BoundProblem, Search, Worker};

/// Which moves count as improvements, with several objectives.
#[parameters]
#[non_exhaustive]
pub enum Accept {
    /// Those that lower the weighted sum.
    Weighted,
    /// Those that improve some objective and worsen none.
    Dominance,
}

/// Which of the improving moves at a site is made.
#[parameters]
#[non_exhaustive]
pub enum Pick {
    /// The first found.
    First,
    /// The best.
    Best,
}

#[derive(Clone, Copy)]
pub(crate) struct DescentRules {
    pub(super) accept: Accept,
    pub(super) pick: Pick,
}

/// Makes improving moves until there is none.
///
/// With several objectives it uses the weights of the loop that it is in, or random ones.
#[plugin(kind::Operator, "descent")]
struct DescentOperator {
    /// The moves.
    #[param(default = "standard", tune)]
    neighbourhood: Slot<kind::Neighbourhood>,
    /// Which moves improve.
    #[param(default = "weighted")]
    accept: Accept,
    /// Which improving move at a site is made.
    #[param(default = "first", tune)]
    pick: Pick,
}

impl Spec<kind::Operator> for DescentOperator {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundOperator> {
        let rules = DescentRules { accept: self.accept, pick: self.pick };
        Ok(improver(self.neighbourhood.bind(problem)?, move |moves, start, worker| {
            moves.search(Method::Descend(rules), &start, worker)
        }))
    }
}

/// Descends to a local optimum from one fresh start after another; first from the archive's members,
/// if it has any. With several objectives each descent has random weights.
#[plugin(kind::Algorithm, "descent")]
pub struct Descent {
    /// The moves.
    #[param(default = "standard", tune)]
    pub neighbourhood: Slot<kind::Neighbourhood>,
    /// Which moves improve.
    #[param(default = "weighted")]
    pub accept: Accept,
    /// Which improving move at a site is made.
    #[param(default = "first", tune)]
    pub pick: Pick,
    /// The descents of one iteration, which can run side by side.
    #[param(default = 4, min = 1, max = 100_000)]
    pub starts: usize,
    /// Whether to go on after the first iteration.
    #[param(default = true)]
    pub restart: bool,
    /// Turns a random solution into a start.
    pub initialise: Option<Slot<kind::Operator>>,
    /// Keeps the result.
    #[param(default = "unbounded")]
    pub archive: Slot<kind::Archive>,
}

impl Spec<kind::Algorithm> for Descent {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let descend = DescentOperator {
            neighbourhood: self.neighbourhood.clone(),
            accept: self.accept,
            pick: self.pick,
        };
        let initialise = bind_some(&self.initialise, problem)?;
        Ok(BoundAlgorithm::new(MultiStart {
            descend: descend.bind(problem)?,
            initialise,
            spec: self.clone(),
        }))
    }
}

struct MultiStart {
    spec: Descent,
    descend: BoundOperator,
    initialise: Option<BoundOperator>,
}

impl Algorithm for MultiStart {
    /// The starts that are yet to be descended from.
    type State = Vec<crate::runtime::Individual>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        Ok(search.starts(
            search.archive().members().len().clamp(1, self.spec.starts),
            self.initialise.as_ref(),
        ))
    }

    fn step(&self, waiting: &mut Self::State, search: &mut Search) -> Result<Step> {
        let starts = std::mem::take(waiting);
        let ends = search.parallel(self.spec.starts, |index, worker| {
            let start =
                starts.get(index).cloned().or_else(|| worker.fresh(self.initialise.as_ref()));
            let mut draft = start?.into();
            self.descend.apply(&mut draft, worker);
            Some((worker.evaluate(draft)?, !worker.is_exhausted()))
        });
        let ends: Vec<_> = ends.into_iter().flatten().collect();
        search.offer(ends.iter().map(|(end, _)| end));
        if self.spec.restart {
            return Ok(Step::Continue);
        }
        // Descents that the budget cut short go on in a run that is resumed with more.
        let is_done = ends.iter().filter(|(_, is_optimum)| *is_optimum).count() == self.spec.starts;
        *waiting = ends.into_iter().map(|(end, _)| end).collect();
        Ok(if is_done { Step::Finished } else { Step::Continue })
    }

    fn archive(&self) -> Option<&Slot<kind::Archive>> {
        Some(&self.spec.archive)
    }
}

/// Descends until a scan of every site finds nothing. The queue alone can miss a move, since a
/// neighbourhood names only the sites that a move is likely to affect.
pub(super) fn descend<N: Moves>(
    walk: &mut Trajectory<'_, N>,
    rules: DescentRules,
    worker: &mut Worker,
) {
    let mut descender = Descender::new(walk, rules, worker);
    descender.wake_all();
    while descender.settle(walk, worker) && descender.selective {
        descender.wake_all();
    }
}

pub(super) struct Descender<M> {
    rules: DescentRules,
    /// All the sites, shuffled.
    order: Vec<u32>,
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    touched: Vec<usize>,
    /// Whether the neighbourhood says which sites its moves touch.
    selective: bool,
    /// Where it does not: the place in `order`, and the sites to scan before the optimum is certain.
    cursor: usize,
    sweep: usize,
    improving: Vec<(Change, M)>,
}

impl<M> Descender<M> {
    pub(super) fn new<N: Moves<Move = M>>(
        walk: &Trajectory<'_, N>,
        rules: DescentRules,
        worker: &mut Worker,
    ) -> Self {
        let mut order: Vec<u32> = (0..walk.sites() as u32).collect();
        worker.rng().shuffle(&mut order);
        let (queue, queued) = (VecDeque::with_capacity(order.len()), vec![false; order.len()]);
        Self {
            rules,
            order,
            queue,
            queued,
            touched: Vec::new(),
            selective: false,
            cursor: 0,
            sweep: 0,
            improving: Vec::new(),
        }
    }

    pub(super) fn wake_all(&mut self) {
        self.sweep = self.order.len();
    }

    /// Makes the neighbourhood's kick, if it has one here.
    #[inline]
    pub(super) fn kick<N: Moves<Move = M>>(
        &mut self,
        walk: &mut Trajectory<'_, N>,
        worker: &mut Worker,
    ) {
        if let Some(kick) = walk.moves.kick(&mut walk.here.state, worker) {
            self.make(walk, &kick, worker);
        }
    }

    /// Makes `step`, and queues the sites that it touches.
    #[inline]
    pub(super) fn make<N: Moves<Move = M>>(
        &mut self,
        walk: &mut Trajectory<'_, N>,
        step: &M,
        worker: &mut Worker,
    ) -> bool {
        self.touched.clear();
        walk.moves.touched(&walk.here.state, step, &mut self.touched);
        if !walk.make(step, worker) {
            return false;
        }
        worker.reached(&walk.here.score);
        if self.touched.is_empty() {
            self.wake_all();
        }
        for &site in &self.touched {
            self.selective = true;
            if !std::mem::replace(&mut self.queued[site], true) {
                self.queue.push_back(site as u32);
            }
        }
        true
    }

    #[inline]
    fn next_site(&mut self) -> Option<usize> {
        if let Some(site) = self.queue.pop_front() {
            self.queued[site as usize] = false;
            return Some(site as usize);
        }
        self.sweep = self.sweep.checked_sub(1)?;
        self.cursor = (self.cursor + 1) % self.order.len();
        Some(self.order[self.cursor] as usize)
    }

    /// Scans the waiting sites until none is left; true if a move was made.
    pub(super) fn settle<N: Moves<Move = M>>(
        &mut self,
        walk: &mut Trajectory<'_, N>,
        worker: &mut Worker,
    ) -> bool {
        let mut moved = false;
        while !worker.is_exhausted()
            && let Some(site) = self.next_site()
        {
            // A neighbourhood may lose sites as the solution changes.
            moved |= site < walk.sites() && self.improve(site, walk, worker);
        }
        moved
    }

    #[inline]
    fn improve<N: Moves<Move = M>>(
        &mut self,
        site: usize,
        walk: &mut Trajectory<'_, N>,
        worker: &mut Worker,
    ) -> bool {
        let DescentRules { accept, pick } = self.rules;
        let mut improving = std::mem::take(&mut self.improving);
        let mut moved = false;
        // If the first improving move turns out impossible, the site is scanned for all the others.
        for pick in [pick, Pick::Best].into_iter().take(if pick == Pick::First { 2 } else { 1 }) {
            walk.scan(site, 0.0, worker, |seen| {
                let improves = seen.change.is_below(-seen.scalariser.rounding)
                    && (accept == Accept::Weighted
                        || seen.change.violation < 0.0
                        || seen.scalariser.costs().all(|change| change <= 0.0));
                if improves {
                    improving.push((seen.change, seen.step));
                }
                if improves && pick == Pick::First {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            if improving.is_empty() {
                break;
            }
            improving.sort_by(|a, b| a.0.compare(b.0));
            moved = improving.drain(..).any(|(_, step)| self.make(walk, &step, worker));
            if moved {
                break;
            }
        }
        self.improving = improving;
        moved
    }
}
