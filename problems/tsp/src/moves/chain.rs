//! A move of any depth: the path that is left of a tour, as a few runs of its cities.

use super::tour::{EdgeExchange, Tour};

/// The most steps of one chain. Each cuts two runs in two.
pub(super) const MOST_STEPS: usize = 15;

/// Cities that follow each other in the tour, each numbered by its steps from the chain's origin.
#[derive(Clone, Copy, Default)]
struct Subpath {
    first: u32,
    last: u32,
    /// The cities of the path before it.
    offset: u32,
}

impl Subpath {
    fn len(self) -> u32 {
        self.first.abs_diff(self.last) + 1
    }

    /// The number of the city `steps` into the run.
    #[inline(always)]
    fn at(self, steps: u32) -> u32 {
        if self.first <= self.last { self.first + steps } else { self.first - steps }
    }
}

/// A path through all cities, from its free *head* to a fixed end. The edge between those two makes
/// it a tour. With asymmetric distances it is travelled towards the head.
#[derive(Clone)]
pub(super) struct Chain {
    /// The place of the first head, and the direction in which the tour is counted from it.
    origin: u32,
    forward: bool,
    count: usize,
    runs: [Subpath; 2 * MOST_STEPS + 1],
}

/// Where a city is on a path.
#[derive(Clone, Copy)]
pub(super) struct PathPosition {
    /// Its steps from the head.
    pub(super) along: u32,
    /// Its neighbours towards the head and away from it. An edge that the chain has added is not
    /// to be removed again, and gives `None`.
    pub(super) before: Option<u32>,
    pub(super) after: Option<u32>,
}

/// A stretch of a path, from one number of steps from its head up to another, and whether it is to
/// be turned round.
pub(super) type Segment = (u32, u32, bool);

impl Chain {
    /// The path from `head` round the tour.
    pub(super) fn new(tour: &Tour, head: u32, forward: bool) -> Self {
        let mut runs = [Subpath::default(); _];
        runs[0].last = tour.len() - 1;
        Self { origin: tour.place(head), forward, count: 1, runs }
    }

    /// The path along these runs, each given by its first and last city's steps from `origin`.
    pub(super) fn of_runs(origin: u32, ends: impl Iterator<Item = [u32; 2]>) -> Self {
        let mut chain = Self { origin, forward: true, count: 0, runs: [Subpath::default(); _] };
        let mut offset = 0;
        for (run, [first, last]) in chain.runs.iter_mut().zip(ends) {
            *run = Subpath { first, last, offset };
            (offset, chain.count) = (offset + run.len(), chain.count + 1);
        }
        chain
    }

    fn runs(&self) -> &[Subpath] {
        &self.runs[..self.count]
    }

    #[inline(always)]
    fn place(&self, tour: &Tour, number: u32) -> u32 {
        let place =
            if self.forward { self.origin + number } else { self.origin + tour.len() - number };
        if place >= tour.len() { place - tour.len() } else { place }
    }

    #[inline(always)]
    fn city(&self, tour: &Tour, number: u32) -> u32 {
        tour.order[self.place(tour, number) as usize]
    }

    pub(super) fn head(&self, tour: &Tour) -> u32 {
        self.city(tour, self.runs[0].first)
    }

    #[inline(always)]
    pub(super) fn find(&self, tour: &Tour, city: u32) -> PathPosition {
        let place = tour.place(city);
        let number =
            if self.forward { tour.gap(self.origin, place) } else { tour.gap(place, self.origin) };
        // Which run it is cannot be predicted, so the search has no branch.
        let mut index = 0;
        for (at, run) in self.runs().iter().enumerate() {
            let holds =
                number.wrapping_sub(run.first.min(run.last)) <= run.first.abs_diff(run.last);
            index += at * usize::from(holds);
        }
        let run = self.runs[index];
        let is_forward = (run.first <= run.last) == self.forward;
        let (back, on) = (tour.shift(place, false), tour.shift(place, true));
        let (before, after) = if is_forward { (back, on) } else { (on, back) };
        PathPosition {
            along: run.offset + number.abs_diff(run.first),
            before: (number != run.first).then_some(tour.order[before as usize]),
            after: (number != run.last).then_some(tour.order[after as usize]),
        }
    }

    /// The path that begins with these `stretches`, which make up a beginning of this one, and then
    /// goes on as this one does.
    pub(super) fn rearranged(&self, tour: &Tour, stretches: [Segment; 2]) -> Self {
        let mut new = Self { count: 0, ..self.clone() };
        let rest = (stretches[0].1.max(stretches[1].1), tour.len(), false);
        for (from, to, is_turned) in stretches.into_iter().chain([rest]) {
            let start = new.count;
            for run in self.runs() {
                let (low, high) = (from.max(run.offset), to.min(run.offset + run.len()));
                if low < high {
                    let (a, b) = (run.at(low - run.offset), run.at(high - 1 - run.offset));
                    let (first, last) = if is_turned { (b, a) } else { (a, b) };
                    new.runs[new.count] = Subpath { first, last, offset: 0 };
                    new.count += 1;
                }
            }
            if is_turned {
                new.runs[start..new.count].reverse();
            }
        }
        let mut offset = 0;
        for run in &mut new.runs[..new.count] {
            (run.offset, offset) = (offset, offset + run.len());
        }
        new
    }

    /// Each edge that the move adds, with one that it removes.
    pub(super) fn exchanges(&self, tour: &Tour) -> impl Iterator<Item = EdgeExchange> + Clone {
        let city = move |number| self.city(tour, number);
        self.runs().iter().zip(self.runs().iter().cycle().skip(1)).map(move |(run, next)| {
            let end = run.first.max(run.last);
            ([city(next.first), city(run.last)], [city((end + 1) % tour.len()), city(end)])
        })
    }

    /// Makes the move. The longest run stays where it is, and the others are written after it.
    pub(super) fn apply(&self, tour: &mut Tour, moved: &mut Vec<u32>) {
        let longest = (0..self.count).max_by_key(|&index| self.runs[index].len()).unwrap_or(0);
        let Subpath { first, last, .. } = self.runs[longest];
        moved.clear();
        for run in self.runs()[longest + 1..].iter().chain(&self.runs[..longest]) {
            let ends = [run.first, run.last].map(|number| self.place(tour, number) as usize);
            let is_forward = (run.first <= run.last) == self.forward;
            let ([from, to], start) =
                (if is_forward { ends } else { [ends[1], ends[0]] }, moved.len());
            if from <= to {
                moved.extend(&tour.order[from..=to]);
            } else {
                moved.extend(&tour.order[from..]);
                moved.extend(&tour.order[..=to]);
            }
            if !is_forward {
                moved[start..].reverse();
            }
        }
        let is_forward = (first <= last) == self.forward;
        if !is_forward {
            moved.reverse();
        }
        tour.write_after(self.place(tour, if is_forward { last } else { first }), moved);
    }
}
