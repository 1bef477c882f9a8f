//! Seeded machines with a planted encoding that reaches the upper bound.

use heurikit_framework::prelude::*;

use crate::encoding::Code;
use crate::instance::machine::{MOST_STATES, Machine, State, bits_for};

#[parameters]
pub(crate) struct RandomMachine {
    /// The number of states.
    #[param(default = 15, min = 2, max = MOST_STATES)]
    states: usize,
    /// The most successors of a state. Each state draws its number from 1 to this.
    #[param(default = 4, min = 1, max = 32)]
    successors: usize,
    /// The seed of the machine, which is apart from that of the search.
    #[param(default = 1)]
    seed: u64,
}

impl RandomMachine {
    /// A machine, and codes of the least length under which every successor set is optimal.
    pub(crate) fn plant(&self) -> (Machine, Vec<Code>) {
        let (rng, bits) = (&mut Rng::new(self.seed), bits_for(self.states));
        let mut codes: Vec<Code> = (0..1 << bits).collect();
        rng.shuffle(&mut codes);
        let mut owners = vec![None; codes.len()];
        codes.truncate(self.states);
        (0..).zip(&codes).for_each(|(state, &code)| owners[code as usize] = Some(state));

        let mut axes: Vec<u32> = (0..bits).collect();
        let mut successors = Vec::new();
        for state in 0..self.states {
            // Each state leads to the next, so that all can be reached from the first.
            let corner = codes[(state + 1) % self.states];
            let mut wanted = 1 + rng.below(self.successors.min(self.states));
            successors.push(loop {
                rng.shuffle(&mut axes);
                let mut face = vec![corner];
                for axis in &axes[..bits_for(wanted) as usize] {
                    face.extend(face.clone().into_iter().map(|code| code ^ 1 << axis));
                }
                rng.shuffle(&mut face[1..]);
                let mut members: Vec<State> =
                    face.iter().filter_map(|&code| owners[code as usize]).take(wanted).collect();
                if bits_for(members.len()) == bits_for(wanted) {
                    members.sort_unstable();
                    break members;
                }
                // The face was too empty. Now and then ask for less, in case they all are.
                wanted -= usize::from(rng.chance(0.1));
            });
        }
        let names = (1..=self.states).map(|number| format!("a{number}")).collect();
        (Machine::choosing("planted", names, &successors), codes)
    }
}
