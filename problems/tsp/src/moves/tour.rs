//! A tour that knows each city's place, and the moves that cut it and join it up anew.

use heurikit_operators::Permutation;

pub(super) struct Tour {
    pub(super) order: Vec<u32>,
    places: Vec<u32>,
}

/// An edge that a move adds and one that it removes, each in its direction of travel.
pub(super) type EdgeExchange = ([u32; 2], [u32; 2]);

/// How the runs between the cuts are joined. The run A, before the first cut, stays where it is; a
/// prime marks a run that is reversed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Join {
    /// A B': the 2-opt move.
    Reverse,
    /// A C B.
    Exchange,
    /// A C B'.
    ExchangeReversingFirst,
    /// A C' B.
    ExchangeReversingSecond,
    /// A B' C'.
    ReverseBoth,
    /// A D C B.
    DoubleBridge,
}

pub(super) const THREE_WAY: [Join; 4] = [
    Join::Exchange,
    Join::ExchangeReversingFirst,
    Join::ExchangeReversingSecond,
    Join::ReverseBoth,
];

impl Join {
    /// The new edges, in their direction of travel. The cities at the cuts are numbered in tour
    /// order: cut n lies between cities 2n and 2n + 1.
    #[inline]
    pub(super) fn edges(self) -> &'static [[usize; 2]] {
        match self {
            Self::Reverse => &[[0, 2], [1, 3]],
            Self::Exchange => &[[0, 3], [4, 1], [2, 5]],
            Self::ExchangeReversingFirst => &[[0, 3], [4, 2], [1, 5]],
            Self::ExchangeReversingSecond => &[[0, 4], [3, 1], [2, 5]],
            Self::ReverseBoth => &[[0, 2], [1, 4], [3, 5]],
            Self::DoubleBridge => &[[0, 5], [6, 3], [4, 1], [2, 7]],
        }
    }

    /// The runs that end up reversed, each by the cut at its start.
    #[inline]
    pub(super) fn reversed_runs(self) -> &'static [usize] {
        match self {
            Self::Reverse | Self::ExchangeReversingFirst => &[0],
            Self::ExchangeReversingSecond => &[1],
            Self::ReverseBoth => &[0, 1],
            Self::Exchange | Self::DoubleBridge => &[],
        }
    }
}

/// A cut at place p removes the edge from the city at p to the next. The cuts are in tour order,
/// which may wrap around the end.
#[derive(Clone, Copy, Debug)]
pub(super) struct TourMove {
    pub(super) cuts: [u32; 4],
    pub(super) join: Join,
}

impl TourMove {
    #[inline]
    pub(super) fn cuts(&self) -> &[u32] {
        &self.cuts[..self.join.edges().len()]
    }
}

impl Tour {
    pub(super) fn new(permutation: &Permutation) -> Self {
        Self { order: permutation.to_vec(), places: permutation.positions() }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> u32 {
        self.order.len() as u32
    }

    #[inline(always)]
    pub(super) fn place(&self, city: u32) -> u32 {
        self.places[city as usize]
    }

    /// The place after `place`, or before it.
    #[inline(always)]
    pub(super) fn shift(&self, place: u32, forward: bool) -> u32 {
        match forward {
            true if place + 1 == self.len() => 0,
            true => place + 1,
            false if place == 0 => self.len() - 1,
            false => place - 1,
        }
    }

    /// The city after `city`, or before it.
    #[inline(always)]
    pub(super) fn beside(&self, city: u32, forward: bool) -> u32 {
        self.order[self.shift(self.place(city), forward) as usize]
    }

    /// The steps forward from place `from` to place `to`.
    #[inline(always)]
    pub(super) fn gap(&self, from: u32, to: u32) -> u32 {
        if to >= from { to - from } else { to + self.len() - from }
    }

    /// The steps from city `from` to city `to`, in the given direction.
    #[inline(always)]
    pub(super) fn steps(&self, from: u32, to: u32, forward: bool) -> u32 {
        let (from, to) = (self.place(from), self.place(to));
        if forward { self.gap(from, to) } else { self.gap(to, from) }
    }

    /// The cut between the neighbours `a` and `b`.
    #[inline]
    pub(super) fn cut(&self, a: u32, b: u32) -> u32 {
        self.place(if self.beside(a, true) == b { a } else { b })
    }

    /// The cities at the cuts, numbered as for [`Join::edges`].
    #[inline]
    pub(super) fn ends(&self, cuts: &[u32]) -> [u32; 8] {
        let mut ends = [0; 8];
        for (pair, &cut) in ends.chunks_exact_mut(2).zip(cuts) {
            (pair[0], pair[1]) =
                (self.order[cut as usize], self.order[self.shift(cut, true) as usize]);
        }
        ends
    }

    #[inline]
    pub(super) fn exchanges(&self, step: &TourMove) -> impl Iterator<Item = EdgeExchange> + Clone {
        let ends = self.ends(step.cuts());
        step.join.edges().iter().enumerate().map(move |(cut, &[from, to])| {
            ([ends[from], ends[to]], [ends[2 * cut], ends[2 * cut + 1]])
        })
    }

    /// `cuts` in tour order, turned so that the longest run is the one that stays. `None` if two
    /// are the same.
    #[inline]
    pub(super) fn arrange<const CUTS: usize>(&self, mut cuts: [u32; CUTS]) -> Option<[u32; 4]> {
        cuts.sort_unstable();
        if cuts.windows(2).any(|pair| pair[0] == pair[1]) {
            return None;
        }
        let first = (0..CUTS)
            .max_by_key(|&index| self.gap(cuts[(index + CUTS - 1) % CUTS], cuts[index]))?;
        Some(std::array::from_fn(|index| cuts[(first + index) % CUTS]))
    }

    /// The move that removes the edges t0-t1, t2-t3 and t4-t5 and adds t1-t2, t3-t4 and t5-t0, if
    /// that gives a tour.
    pub(super) fn three_opt(&self, t: [u32; 6]) -> Option<TourMove> {
        let cuts =
            self.arrange([self.cut(t[0], t[1]), self.cut(t[2], t[3]), self.cut(t[4], t[5])])?;
        let ends = self.ends(&cuts[..3]);
        let wanted = [[t[1], t[2]], [t[3], t[4]], [t[5], t[0]]];
        let adds = |join: Join, edge: &[u32; 2]| {
            join.edges()
                .iter()
                .any(|&[a, b]| [ends[a], ends[b]] == *edge || [ends[b], ends[a]] == *edge)
        };
        THREE_WAY
            .into_iter()
            .find(|&join| wanted.iter().all(|edge| adds(join, edge)))
            .map(|join| TourMove { cuts, join })
    }

    pub(super) fn apply(&mut self, &TourMove { cuts, join }: &TourMove) {
        // Reversing a stretch of runs also puts them in the opposite order.
        let reversals: &[[usize; 2]] = match join {
            Join::Reverse => &[[0, 1]],
            Join::Exchange => &[[0, 1], [1, 2], [0, 2]],
            Join::ExchangeReversingFirst => &[[1, 2], [0, 2]],
            Join::ExchangeReversingSecond => &[[0, 1], [0, 2]],
            Join::ReverseBoth => &[[0, 1], [1, 2]],
            Join::DoubleBridge => &[[0, 1], [1, 2], [2, 3], [0, 3]],
        };
        reversals.iter().for_each(|&[from, to]| self.reverse(cuts[from], cuts[to]));
    }

    /// Puts `cities` in the places after `place`, round the end if need be.
    pub(super) fn write_after(&mut self, place: u32, cities: &[u32]) {
        let first = place as usize + 1;
        let (early, late) = cities.split_at(cities.len().min(self.order.len() - first));
        for (start, run) in [(first, early), (0, late)] {
            self.order[start..][..run.len()].copy_from_slice(run);
            run.iter().zip(start as u32..).for_each(|(&city, at)| self.places[city as usize] = at);
        }
    }

    /// Reverses the run between two cuts.
    fn reverse(&mut self, from: u32, to: u32) {
        let (mut left, mut right) = (self.shift(from, true), to);
        if left <= right {
            let run = &mut self.order[left as usize..=right as usize];
            run.reverse();
            run.iter().zip(left..).for_each(|(&city, place)| self.places[city as usize] = place);
            return;
        }
        for _ in 0..self.gap(from, to) / 2 {
            self.order.swap(left as usize, right as usize);
            self.places[self.order[left as usize] as usize] = left;
            self.places[self.order[right as usize] as usize] = right;
            (left, right) = (self.shift(left, true), self.shift(right, false));
        }
    }
}

impl Clone for Tour {
    fn clone(&self) -> Self {
        Self { order: self.order.clone(), places: self.places.clone() }
    }

    fn clone_from(&mut self, source: &Self) {
        self.order.clone_from(&source.order);
        self.places.clone_from(&source.places);
    }
}
