//! What the front looks like around one of its members: its slope, the members nearby, and how
//! much worse a neighbour can be and still not be dominated.

use crate::base::{Values, normalised};
use crate::model::Extent;
use crate::runtime::{Individual, Worker};

/// The peers on each side with two objectives, as distances along the front.
const PEER_OFFSETS: [usize; 10] = [1, 2, 3, 5, 8, 13, 21, 34, 55, 89];
/// The peers with more objectives.
const NEAREST_PEERS: usize = 16;

pub(super) struct Surroundings {
    /// With two objectives: the members in order of the first, and each member's place in it.
    order: Vec<usize>,
    place: Vec<usize>,
    extent: Extent,
}

impl Surroundings {
    pub(super) fn of(members: &[Individual], objectives: usize) -> Self {
        let mut order: Vec<usize> = (0..if objectives == 2 { members.len() } else { 0 }).collect();
        order.sort_by(|&a, &b| {
            members[a].score().costs()[0].total_cmp(&members[b].score().costs()[0])
        });
        let mut place = vec![0; order.len()];
        order.iter().enumerate().for_each(|(position, &member)| place[member] = position);
        Self { order, place, extent: Extent::of(members.iter().map(Individual::score), objectives) }
    }

    /// Gives `worker` the weights and the peers of the archive member numbered `member`, and
    /// returns the slack under those weights. With two objectives, slope and slack are those of the
    /// members within `reach` on each side.
    pub(super) fn focus(&self, member: usize, reach: usize, worker: &mut Worker) -> f64 {
        let members = worker.archive().members();
        let (weights, peers, slack) = match self.extent.least.len() {
            1 => (normalised([1.0]), vec![member], 0.0),
            2 => self.along_staircase(member, reach, members),
            _ => self.among_nearest(member, members),
        };
        worker.set_weights(&weights);
        worker.set_peers(peers);
        slack
    }

    /// As [`focus`](Self::focus), for a `solution` that need be no member. It also gives `margin`
    /// times the distance between members there, in each objective, and the slack allows for that.
    pub(super) fn focus_behind(
        &self,
        solution: &Individual,
        reach: usize,
        margin: f64,
        worker: &mut Worker,
    ) -> (f64, Values) {
        let members = worker.archive().members();
        let member = self.nearest(solution.score().costs(), members);
        let slack = self.focus(member, reach, worker);
        let margins = Values::from_iter(
            self.spacing(member, reach, worker).iter().map(|distance| margin * distance),
        );
        let weights = worker.weights();
        let excess = solution.score().weighted(weights) - members[member].score().weighted(weights);
        let allowance: f64 = margins.iter().zip(weights).map(|(it, weight)| it * weight).sum();
        (slack - excess + allowance, margins)
    }

    /// A member beside `costs`. With two objectives, it is the middle one of those that cover them.
    fn nearest(&self, costs: &[f64], members: &[Individual]) -> usize {
        let of = |member: usize| members[member].score().costs();
        if let [first, second] = *costs {
            let from = self.order.partition_point(|&member| of(member)[1] > second);
            let to = self.order.partition_point(|&member| of(member)[0] <= first);
            return self.order[from.midpoint(to).min(self.order.len() - 1)];
        }
        let weights = self.extent.weights(&vec![1.0; costs.len()]);
        let distances = (0..members.len()).map(|it| (distance(of(it), costs, &weights), it));
        distances.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(0, |(_, member)| member)
    }

    /// The mean distance from one member to the next around `member`, in each objective. With
    /// other than two objectives it is measured to the nearest peers, so `focus` has to come first.
    fn spacing(&self, member: usize, reach: usize, worker: &Worker) -> Values {
        let members = worker.archive().members();
        let own = members[member].score().costs();
        if own.len() == 2 {
            let near = self.within(reach, member);
            let [left, right] =
                [near[0], near[near.len() - 1]].map(|it| members[it].score().costs());
            let steps = (near.len() - 1).max(1) as f64;
            return left.iter().zip(right).map(|(a, b)| (a - b).abs() / steps).collect();
        }
        let peers = Vec::from_iter((0..own.len()).filter_map(|peer| worker.peer(peer)));
        let mean = |objective: usize| {
            let apart =
                |peer: &&Individual| (peer.score().costs()[objective] - own[objective]).abs();
            peers.iter().map(apart).sum::<f64>() / peers.len().max(1) as f64
        };
        (0..own.len()).map(mean).collect()
    }

    /// With two objectives: `member` and those within `reach` on each side, in order.
    fn within(&self, reach: usize, member: usize) -> &[usize] {
        let place = self.place[member];
        &self.order[place.saturating_sub(reach)..(place + reach + 1).min(self.order.len())]
    }

    fn along_staircase(
        &self,
        member: usize,
        reach: usize,
        members: &[Individual],
    ) -> (Values, Vec<usize>, f64) {
        let (place, costs) = (self.place[member], |index: usize| members[index].score().costs());
        let near = self.within(reach, member);
        let (left, right) = (costs(near[0]), costs(near[near.len() - 1]));
        let weights = normalised([(left[1] - right[1]).abs(), right[0] - left[0]]);
        // A point that no member dominates lies below an outer corner of the staircase.
        let corners = near
            .windows(2)
            .map(|pair| weights[0] * costs(pair[1])[0] + weights[1] * costs(pair[0])[1]);
        let own = members[member].score().weighted(&weights);
        let slack =
            corners.reduce(f64::max).map_or(f64::INFINITY, |corner| (corner - own).max(0.0));
        let places = PEER_OFFSETS
            .iter()
            .flat_map(|&offset| [place.checked_sub(offset), Some(place + offset)]);
        (weights, places.filter_map(|place| self.order.get(place?).copied()).collect(), slack)
    }

    fn among_nearest(&self, member: usize, members: &[Individual]) -> (Values, Vec<usize>, f64) {
        let own = members[member].score().costs();
        // On a convex front, the weight on an objective falls with the distance from its best value.
        let pull = |objective: usize| {
            1.0 / (own[objective] - self.extent.least[objective]
                + 0.05 * self.extent.range(objective))
        };
        let weights = normalised((0..own.len()).map(pull));
        let apart = |other: &Individual| distance(other.score().costs(), own, &weights);
        let mut others: Vec<(f64, usize)> =
            members.iter().map(apart).zip(0..).filter(|&(_, other)| other != member).collect();
        let by_distance =
            |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        if others.len() > NEAREST_PEERS {
            others.select_nth_unstable_by(NEAREST_PEERS, by_distance);
            others.truncate(NEAREST_PEERS);
        }
        others.sort_by(by_distance);
        let slack = others.last().map_or(f64::INFINITY, |farthest| farthest.0 / 2.0);
        (weights, others.into_iter().map(|(_, other)| other).collect(), slack)
    }
}

/// The weighted sum of the differences in each objective.
fn distance(a: &[f64], b: &[f64], weights: &[f64]) -> f64 {
    a.iter().zip(b).zip(weights).map(|((a, b), weight)| (a - b).abs() * weight).sum()
}
