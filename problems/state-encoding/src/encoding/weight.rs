//! The weight of an encoding: the bits on which the codes of each successor set agree.

use super::Encoding;
use crate::instance::Instance;
use crate::instance::face::Face;
use crate::instance::machine::State;

impl Instance {
    /// On how many bits the `members` of a set agree. The weight of an encoding is the sum of this
    /// over the [`successor_sets`](Self::successor_sets), each times its number of states.
    #[inline]
    pub fn agreement(&self, members: &[State], encoding: &Encoding) -> u32 {
        self.face(members, encoding).weight()
    }

    /// The bits on which `members` agree, each with the code that suits them best.
    #[inline]
    pub(crate) fn face(&self, members: &[State], encoding: &Encoding) -> Face {
        Face::around(members, self.bits, |member| encoding.codes(member))
    }

    pub(crate) fn weight(&self, encoding: &Encoding) -> u32 {
        self.sets.iter().map(|set| set.count * self.agreement(&set.members, encoding)).sum()
    }

    /// Takes away each further code that adds nothing to the weight.
    pub(crate) fn drop_idle_codes(&self, encoding: &mut Encoding) {
        for (state, sets) in self.sets_of.iter().enumerate() {
            if encoding.0[state].len() == 1 {
                continue;
            }
            let agreement = |encoding: &Encoding| -> u32 {
                let members = sets.iter().map(|&set| &self.sets[set as usize].members);
                members.map(|members| self.agreement(members, encoding)).sum()
            };
            let needed = agreement(encoding);
            for index in (0..encoding.0[state].len()).rev() {
                let code = encoding.0[state].remove(index);
                if encoding.0[state].is_empty() || agreement(encoding) < needed {
                    encoding.0[state].insert(index, code);
                }
            }
        }
    }
}
