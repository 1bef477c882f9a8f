//! Faces of the code cube, as bit masks: the bits on which a set of codes agree.

use smallvec::SmallVec;

use crate::instance::machine::State;

/// A state's bit pattern, as a number.
pub type Code = u32;

/// The codes that have given values on some bits. It is held as the literals that they share: the
/// low half of the word has the bits that are 1 in all of them, the high half those that are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Face(pub(crate) u64);

/// The literals that `code` makes true.
#[inline]
pub(crate) fn literals(code: Code) -> u64 {
    u64::from(code) | u64::from(!code) << 32
}

impl Face {
    /// The face that holds no code yet, in a cube of `bits` bits.
    #[inline]
    pub(crate) fn empty(bits: u32) -> Self {
        let mask = (1 << bits) - 1;
        Self(mask | mask << 32)
    }

    /// The smallest face that also holds `code`.
    #[inline]
    pub(crate) fn with(self, code: Code) -> Self {
        Self(self.0 & literals(code))
    }

    #[inline]
    pub(crate) fn holds(self, code: Code) -> bool {
        self.with(code) == self
    }

    /// How many bits its codes agree on.
    #[inline]
    pub(crate) fn weight(self) -> u32 {
        self.0.count_ones()
    }

    /// The bits that its codes agree on.
    #[inline]
    pub(crate) fn fixed(self) -> Code {
        (self.0 | self.0 >> 32) as Code
    }

    /// The bits that are 1 in all its codes.
    #[inline]
    pub(crate) fn ones(self) -> Code {
        self.0 as Code
    }

    /// The smallest face that holds a code of each of `members`, of whom there is at least one.
    #[inline]
    pub(crate) fn around<'a>(
        members: &[State],
        bits: u32,
        codes_of: impl Fn(State) -> &'a [Code],
    ) -> Self {
        let mut face = Self::empty(bits);
        let mut undecided = SmallVec::<[&[Code]; 8]>::new();
        for &member in members {
            match codes_of(member) {
                &[only] => face = face.with(only),
                several => undecided.push(several),
            }
        }
        if undecided.is_empty() {
            return face;
        }
        let mut best = Self::default();
        face.widen(&undecided, &mut best);
        best
    }

    /// Branch and bound over the choice of codes. A member that has a code in the face needs no
    /// choice, so each level frees a bit and the depth is at most the code length.
    fn widen(self, undecided: &[&[Code]], best: &mut Self) {
        if self.weight() <= best.weight() {
            return;
        }
        match undecided.iter().position(|codes| !codes.iter().any(|&code| self.holds(code))) {
            None => *best = self,
            Some(outside) => {
                for &code in undecided[outside] {
                    self.with(code).widen(&undecided[outside + 1..], best);
                }
            }
        }
    }
}
