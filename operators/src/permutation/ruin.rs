//! Ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck, 2000), for any problem on
//! permutations.

use heurikit_framework::prelude::*;
use heurikit_framework::rebuild::{
    BoundInsertions, Destroy, DestroyAndRepair, GreedyInsertion, RandomRemoval, Rebuild,
};

use super::Permutation;
use crate::trials::{Orders, Trials};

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

/// `destroy_and_repair` by full evaluation: it takes a few items out of a permutation, and puts each
/// back where it does best.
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
        let placing = Orders(*problem.space::<Permutation>()?, self.recreate);
        let trials = Trials { placing, most: self.places.unwrap_or(usize::MAX) };
        let anywhere = RandomRemoval::default().size(self.size)?;
        let operator = DestroyAndRepair::default()
            .destroy(Ruining { size: self.size, ruin: self.ruin, anywhere })
            .repair(GreedyInsertion::default().blink(0.0)?);
        operator.by(BoundInsertions::new(trials, problem)?, problem)
    }
}

#[derive(Clone)]
struct Ruining {
    size: usize,
    ruin: Ruin,
    anywhere: RandomRemoval,
}

impl Destroy for Ruining {
    fn destroy(&self, rebuild: &mut Rebuild, worker: &mut Worker) {
        let rng = worker.rng();
        if self.ruin == Ruin::Random || self.ruin == Ruin::Either && rng.chance(0.5) {
            return self.anywhere.destroy(rebuild, worker);
        }
        let (mut all, most) = (Vec::new(), self.size.min(rebuild.items()));
        rebuild.sequence(0, rebuild.items(), &mut all);
        let count = most - rng.below(most - 1);
        let start = rng.below(all.len() - count + 1);
        all[start..][..count].iter().for_each(|&item| rebuild.remove(item, worker));
    }
}
