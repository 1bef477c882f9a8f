//! The construction graph: ants give each state in turn a free code.

use heurikit_framework::prelude::*;

use crate::encoding::{Code, Encoding};
use crate::instance::Instance;
use crate::instance::face::Face;

/// The most pairs of a state and a code that get pheromone; larger machines offer no graph.
const MOST_COMPONENTS: usize = 1 << 24;

pub(crate) struct EncodingGraph(Arc<Instance>);

pub(crate) struct PartialCodes {
    codes: Vec<Code>,
    taken: Vec<bool>,
    /// The face of each successor set's members so far.
    faces: Vec<Face>,
}

impl EncodingGraph {
    pub(crate) fn new(instance: &Arc<Instance>) -> Option<Self> {
        (instance.state_count() * instance.code_count() <= MOST_COMPONENTS)
            .then(|| Self(instance.clone()))
    }

    fn component(&self, state: usize, code: Code) -> usize {
        state * self.0.code_count() + code as usize
    }
}

impl ConstructionGraph for EncodingGraph {
    type Solution = Encoding;
    type Partial = PartialCodes;

    fn components(&self) -> usize {
        self.0.state_count() * self.0.code_count()
    }

    fn start(&self, _: &mut Worker) -> PartialCodes {
        let faces = vec![Face::empty(self.0.bits); self.0.sets.len()];
        PartialCodes { codes: Vec::new(), taken: vec![false; self.0.code_count()], faces }
    }

    fn choices(&self, coded: &mut PartialCodes, choices: &mut Vec<Choice>) {
        let state = coded.codes.len();
        let Some(sets) = self.0.sets_of.get(state) else { return };
        for (code, _) in (0..).zip(&coded.taken).filter(|(_, taken)| !**taken) {
            let shortfall = |&set: &u32| {
                let (face, set) = (coded.faces[set as usize], &self.0.sets[set as usize]);
                let still_possible = |face: Face| face.weight().min(set.bound);
                set.count * (still_possible(face) - still_possible(face.with(code)))
            };
            let lost: u32 = sets.iter().map(shortfall).sum();
            let choice = Choice::new(code as usize, self.component(state, code));
            choices.push(choice.with_heuristic(1.0 / f64::from(1 + lost)));
        }
    }

    fn choose(&self, coded: &mut PartialCodes, code: usize) {
        for &set in &self.0.sets_of[coded.codes.len()] {
            coded.faces[set as usize] = coded.faces[set as usize].with(code as Code);
        }
        coded.taken[code] = true;
        coded.codes.push(code as Code);
    }

    fn finish(&self, coded: PartialCodes, _: &mut Worker) -> Encoding {
        Encoding::single(coded.codes)
    }

    fn components_of(&self, encoding: &Encoding) -> Vec<usize> {
        let mut components = Vec::new();
        for (state, codes) in encoding.0.iter().enumerate() {
            components.extend(codes.iter().map(|&code| self.component(state, code)));
        }
        components
    }
}
