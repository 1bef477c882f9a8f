//! A vantage-point tree (Yianilos, 1993). It needs distances alone, so one structure serves every
//! weight type and every weighted sum of them. Rounding bends the triangle inequality by a unit,
//! which can cost a candidate list a tie and nothing more.

const LARGEST_LEAF: usize = 12;

/// Each run of `cities` is a subtree: its vantage point with the radius that splits the rest, then
/// the half inside that radius, then the half outside.
pub(crate) struct VantageTree {
    cities: Vec<(f64, u32)>,
}

impl VantageTree {
    pub(crate) fn new(
        cities: usize,
        cost: &impl Fn(u32, u32) -> f64,
        give_up: &impl Fn() -> bool,
    ) -> Option<Self> {
        let mut cities: Vec<_> = (0..cities as u32).map(|city| (0.0, city)).collect();
        build(&mut cities, cost, give_up);
        (!give_up()).then_some(Self { cities })
    }

    /// Fills `found` with the `count` cities nearest to `city`, nearest first.
    pub(super) fn nearest(
        &self,
        city: u32,
        count: usize,
        cost: &impl Fn(u32, u32) -> f64,
        found: &mut Vec<(f64, u32)>,
    ) {
        Query { city, count, cost, found }.search(&self.cities);
    }

    /// As [`nearest`](Self::nearest), among the cities that `is_left`; one that is not never is again.
    /// `is_empty` has a flag for each city, in which the subtrees that have none left are noted.
    pub(crate) fn nearest_left(
        &self,
        (city, count): (u32, usize),
        cost: &impl Fn(u32, u32) -> f64,
        (is_left, is_empty): (&impl Fn(u32) -> bool, &mut [bool]),
        found: &mut Vec<(f64, u32)>,
    ) {
        Query { city, count, cost, found }.search_left(&self.cities, is_left, is_empty);
    }
}

fn build(tree: &mut [(f64, u32)], cost: &impl Fn(u32, u32) -> f64, give_up: &impl Fn() -> bool) {
    if tree.len() <= LARGEST_LEAF || give_up() {
        return;
    }
    // The city farthest from the parent's vantage point is at the rim, and splits best.
    let rim = (0..tree.len()).max_by(|&a, &b| by_cost(&tree[a], &tree[b])).unwrap_or(0);
    tree.swap(0, rim);
    let [vantage, rest @ ..] = tree else { return };
    rest.iter_mut().for_each(|other| other.0 = cost(vantage.1, other.1));
    let half = rest.len() / 2;
    vantage.0 = rest.select_nth_unstable_by(half, by_cost).1.0;
    let (inside, outside) = rest.split_at_mut(half);
    build(inside, cost, give_up);
    build(outside, cost, give_up);
}

struct Query<'a, C> {
    city: u32,
    count: usize,
    cost: &'a C,
    found: &'a mut Vec<(f64, u32)>,
}

impl<C: Fn(u32, u32) -> f64> Query<'_, C> {
    fn reach(&self) -> f64 {
        self.found.get(self.count - 1).map_or(f64::INFINITY, |farthest| farthest.0)
    }

    fn consider(&mut self, other: u32) -> f64 {
        let cost = (self.cost)(self.city, other);
        if other != self.city && cost < self.reach() {
            self.found.truncate(self.count - 1);
            self.found.insert(self.found.partition_point(|nearer| nearer.0 <= cost), (cost, other));
        }
        cost
    }

    fn search(&mut self, tree: &[(f64, u32)]) {
        match tree {
            [(radius, vantage), rest @ ..] if tree.len() > LARGEST_LEAF => {
                let beyond = self.consider(*vantage) - radius;
                let (inside, outside) = rest.split_at(rest.len() / 2);
                let (near, far) = if beyond < 0.0 { (inside, outside) } else { (outside, inside) };
                self.search(near);
                if beyond.abs() < self.reach() {
                    self.search(far);
                }
            }
            leaf => {
                for &(_, other) in leaf {
                    self.consider(other);
                }
            }
        }
    }

    /// `is_empty` runs beside `tree`, and its first flag is for the whole of it.
    fn search_left(
        &mut self,
        tree: &[(f64, u32)],
        is_left: &impl Fn(u32) -> bool,
        is_empty: &mut [bool],
    ) {
        let ([(radius, vantage), rest @ ..], [empty @ false, flags @ ..]) = (tree, is_empty) else {
            return;
        };
        if tree.len() <= LARGEST_LEAF {
            let left = tree.iter().filter(|it| is_left(it.1));
            *empty = left.map(|it| self.consider(it.1)).fold(true, |_, _| false);
            return;
        }
        let is_here = is_left(*vantage);
        let beyond =
            if is_here { self.consider(*vantage) } else { (self.cost)(self.city, *vantage) }
                - radius;
        let ((inside, outside), (inner, outer)) =
            (rest.split_at(rest.len() / 2), flags.split_at_mut(rest.len() / 2));
        let mut halves = [(inside, inner), (outside, outer)];
        halves.rotate_left(usize::from(beyond >= 0.0));
        let [near, far] = halves;
        self.search_left(near.0, is_left, near.1);
        if beyond.abs() < self.reach() {
            self.search_left(far.0, is_left, far.1);
        }
        *empty = !is_here && near.1[0] && far.1[0];
    }
}

/// Orders cities by their cost, and by number where that ties.
#[inline]
pub(crate) fn by_cost(a: &(f64, u32), b: &(f64, u32)) -> std::cmp::Ordering {
    a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))
}

#[cfg(test)]
mod tests {
    use heurikit_framework::Rng;

    use super::*;

    #[test]
    fn finds_what_a_full_scan_finds() {
        let mut rng = Rng::new(1);
        let points: Vec<[f64; 2]> = (0..700).map(|_| [rng.unit(), rng.unit()]).collect();
        let cost = |a: u32, b: u32| {
            (0..2).map(|axis| (points[a as usize][axis] - points[b as usize][axis]).abs()).sum()
        };
        let tree = VantageTree::new(points.len(), &cost, &|| false).unwrap();
        let mut is_empty = [false; 700];
        for city in 0..700 {
            let mut all: Vec<_> = (0..700)
                .filter(|&other| other != city)
                .map(|other| (cost(city, other), other))
                .collect();
            all.sort_by(by_cost);
            let mut found = Vec::new();
            tree.nearest(city, 9, &cost, &mut found);
            assert_eq!(found, all[..9]);

            all.retain(|other| other.1 > city);
            found.clear();
            tree.nearest_left((city, 3), &cost, (&|other| other > city, &mut is_empty), &mut found);
            assert_eq!(found, all[..all.len().min(3)]);
        }
    }
}
