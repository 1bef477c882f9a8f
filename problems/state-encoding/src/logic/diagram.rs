//! Binary decision diagrams with complemented edges (Brace, Rudell and Bryant, 1990), and the
//! irredundant sums of products of Minato and Morreale over them.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

/// A Boolean function: twice the number of its node, plus 1 if it is complemented.
pub(super) type BooleanFunction = u32;
/// A product of literals. Bit `2v` is the variable `v`, and bit `2v + 1` its complement.
pub(crate) type ProductTerm = u128;

pub(super) const FALSE: BooleanFunction = 0;
pub(super) const TRUE: BooleanFunction = 1;
pub(crate) const MOST_VARIABLES: usize = ProductTerm::BITS as usize / 2;
/// The entries of all tables together, beyond which results mean nothing.
const MOST_ENTRIES: usize = 6_000_000;

/// Hashes one word.
#[derive(Default)]
pub(super) struct WordHasher(u64);

impl Hasher for WordHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_u64(byte.into()));
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = (self.0 ^ word ^ word >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    }

    fn finish(&self) -> u64 {
        self.0.rotate_left(26)
    }
}

pub(super) type Memo<T> = HashMap<u64, T, BuildHasherDefault<WordHasher>>;

pub(super) fn pair(a: u32, b: u32) -> u64 {
    u64::from(a) << 32 | u64::from(b)
}

#[derive(Clone, Copy)]
struct BddNode {
    variable: u32,
    low: BooleanFunction,
    high: BooleanFunction,
}

/// A sum of products, with the function that it is.
#[derive(Clone, Copy)]
pub(super) struct Cover {
    pub(super) function: BooleanFunction,
    pub(super) cubes: u32,
    /// Its entry among the splits, unless it is constant.
    split: u32,
}

/// Functions and covers, each made once. Nothing that they give depends on what was made before.
pub(super) struct Diagrams {
    nodes: Vec<BddNode>,
    unique: Memo<BooleanFunction>,
    conjunctions: Memo<BooleanFunction>,
    covers: Memo<Cover>,
    /// A variable, and the cubes that have it, that have its complement, and that have neither.
    splits: Vec<(u32, [Cover; 3])>,
}

impl Diagrams {
    pub(super) fn new() -> Self {
        let constant = BddNode { variable: u32::MAX, low: FALSE, high: FALSE };
        let (unique, conjunctions, covers, splits) = Default::default();
        Self { nodes: vec![constant], unique, conjunctions, covers, splits }
    }

    pub(super) fn entries(&self) -> usize {
        self.nodes.len() + self.conjunctions.len() + self.splits.len()
    }

    pub(super) fn has_overflowed(&self) -> bool {
        self.entries() > MOST_ENTRIES
    }

    /// `low` where `variable` is 0, and `high` where it is 1. Both have only later variables.
    pub(super) fn branch(
        &mut self,
        variable: u32,
        low: BooleanFunction,
        high: BooleanFunction,
    ) -> BooleanFunction {
        if low == high {
            return low;
        }
        let (sign, nodes) = (low & 1, &mut self.nodes);
        let (low, high) = (low ^ sign, high ^ sign);
        let key = u64::from(variable) << 56 | u64::from(low) << 28 | u64::from(high);
        sign ^ *self.unique.entry(key).or_insert_with(|| {
            nodes.push(BddNode { variable, low, high });
            2 * (nodes.len() as u32 - 1)
        })
    }

    /// The first variable of the two, and each function where it is 0 and where it is 1.
    #[inline]
    fn cofactors(&self, functions: [BooleanFunction; 2]) -> (u32, [[BooleanFunction; 2]; 2]) {
        let [a, b] = [self.nodes[functions[0] as usize / 2], self.nodes[functions[1] as usize / 2]];
        let variable = a.variable.min(b.variable);
        let halves = |function: BooleanFunction, node: BddNode| match node.variable == variable {
            true => [node.low ^ function & 1, node.high ^ function & 1],
            false => [function; 2],
        };
        (variable, [halves(functions[0], a), halves(functions[1], b)])
    }

    pub(super) fn and(&mut self, a: BooleanFunction, b: BooleanFunction) -> BooleanFunction {
        let (a, b) = (a.min(b), a.max(b));
        if a == FALSE || a == b ^ 1 {
            return FALSE;
        } else if a == TRUE || a == b {
            return b;
        } else if let Some(&known) = self.conjunctions.get(&pair(a, b)) {
            return known;
        } else if self.has_overflowed() {
            return FALSE;
        }
        let (variable, [[a0, a1], [b0, b1]]) = self.cofactors([a, b]);
        let (low, high) = (self.and(a0, b0), self.and(a1, b1));
        let both = self.branch(variable, low, high);
        self.conjunctions.insert(pair(a, b), both);
        both
    }

    pub(super) fn or(&mut self, a: BooleanFunction, b: BooleanFunction) -> BooleanFunction {
        self.and(a ^ 1, b ^ 1) ^ 1
    }

    /// An irredundant cover of a function that is 1 wherever `lower` is, and only where `upper` is.
    pub(super) fn cover(&mut self, lower: BooleanFunction, upper: BooleanFunction) -> Cover {
        let constant = |function| Cover { function, cubes: function, split: 0 };
        if lower == FALSE {
            return constant(FALSE);
        } else if upper == TRUE || self.has_overflowed() {
            return constant(TRUE);
        } else if let Some(&known) = self.covers.get(&pair(lower, upper)) {
            return known;
        }
        let (variable, [[lower0, lower1], [upper0, upper1]]) = self.cofactors([lower, upper]);
        let (only0, only1) = (self.and(lower0, upper1 ^ 1), self.and(lower1, upper0 ^ 1));
        let (low, high) = (self.cover(only0, upper0), self.cover(only1, upper1));
        let (left0, left1) =
            (self.and(lower0, low.function ^ 1), self.and(lower1, high.function ^ 1));
        let (left, allowed) = (self.or(left0, left1), self.and(upper0, upper1));
        let rest = self.cover(left, allowed);
        let (at0, at1) =
            (self.or(low.function, rest.function), self.or(high.function, rest.function));
        let cubes = low.cubes.saturating_add(high.cubes).saturating_add(rest.cubes);
        let cover = Cover {
            function: self.branch(variable, at0, at1),
            cubes,
            split: self.splits.len() as u32,
        };
        self.splits.push((variable, [high, low, rest]));
        self.covers.insert(pair(lower, upper), cover);
        cover
    }

    /// Appends the cubes of `cover`, each times `prefix`.
    pub(super) fn list(&self, cover: Cover, prefix: ProductTerm, cubes: &mut Vec<ProductTerm>) {
        match cover.function {
            FALSE => {}
            TRUE => cubes.push(prefix),
            _ => {
                let (variable, parts) = self.splits[cover.split as usize];
                for (part, literal) in parts.into_iter().zip([1, 2, 0]) {
                    self.list(part, prefix | literal << (2 * variable), cubes);
                }
            }
        }
    }
}
