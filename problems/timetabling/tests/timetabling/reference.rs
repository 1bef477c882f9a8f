//! Small random instances in the 2007 form, and a scorer that follows the rules word for word.

use heurikit_framework::{BoundProblem, Rng};

pub(crate) struct Reference {
    pub(crate) days: usize,
    pub(crate) periods: usize,
    pub(crate) sizes: Vec<usize>,
    attends: Vec<Vec<bool>>,
    has: Vec<Vec<bool>>,
    needs: Vec<Vec<bool>>,
    pub(crate) available: Vec<Vec<bool>>,
    before: Vec<(usize, usize)>,
}

pub(crate) type Plan = Vec<Option<(usize, usize)>>;

pub(crate) fn sln(plan: &Plan) -> String {
    plan.iter()
        .map(|at| at.map_or("-1 -1\n".into(), |(slot, room)| format!("{slot} {room}\n")))
        .collect()
}

impl Reference {
    pub(crate) fn random(
        events: usize,
        rooms: usize,
        [days, periods]: [usize; 2],
        rng: &mut Rng,
    ) -> Self {
        let mut matrix = |rows, columns, density| -> Vec<Vec<bool>> {
            (0..rows).map(|_| (0..columns).map(|_| rng.chance(density)).collect()).collect()
        };
        let load = (days * periods) as f64 / 3.0;
        Self {
            attends: matrix(8 + events / 2, events, (load / events as f64).min(0.3)),
            has: matrix(rooms, 2, 0.7),
            needs: matrix(events, 2, 0.3),
            available: matrix(events, days * periods, 0.8),
            sizes: (0..rooms).map(|_| 2 + rng.below(12)).collect(),
            before: (0..events / 4)
                .map(|_| rng.two_below(events))
                .map(|(a, b)| (a.min(b), a.max(b)))
                .collect(),
            days,
            periods,
        }
    }

    pub(crate) fn events(&self) -> usize {
        self.needs.len()
    }

    pub(crate) fn tim(&self) -> String {
        let (events, rooms, students) = (self.events(), self.sizes.len(), self.attends.len());
        let flags = [&self.attends, &self.has, &self.needs, &self.available]
            .into_iter()
            .flatten()
            .flatten();
        let order = |a, b| {
            i64::from(self.before.contains(&(a, b))) - i64::from(self.before.contains(&(b, a)))
        };
        let numbers = (self.sizes.iter().map(|&size| size as i64))
            .chain(flags.map(|&flag| flag.into()))
            .chain((0..events * events).map(|cell| order(cell / events, cell % events)));
        numbers.fold(format!("{events} {rooms} 2 {students}\n"), |text, number| {
            text + &format!("{number}\n")
        })
    }

    pub(crate) fn settings(&self) -> String {
        format!("days = {}, slots_per_day = {}", self.days, self.periods)
    }

    pub(crate) fn problem(&self) -> BoundProblem {
        crate::load(&[("instance", self.tim().as_bytes())], &self.settings()).unwrap()
    }

    pub(crate) fn random_plan(&self, rng: &mut Rng) -> Plan {
        let place = |_| {
            rng.chance(0.9)
                .then(|| (rng.below(self.days * self.periods), rng.below(self.sizes.len())))
        };
        (0..self.events()).map(place).collect()
    }

    /// The violation and the penalty.
    pub(crate) fn score(&self, plan: &Plan) -> (usize, usize) {
        let mut violation = 0;
        for (event, placement) in plan.iter().enumerate() {
            let Some((slot, room)) = *placement else {
                violation += 1;
                continue;
            };
            let size = self.attends.iter().filter(|student| student[event]).count();
            let lacks =
                (0..2).any(|feature| self.needs[event][feature] && !self.has[room][feature]);
            violation += usize::from(lacks || size > self.sizes[room])
                + usize::from(!self.available[event][slot]);
            for (other, placement) in plan.iter().enumerate() {
                let Some((other_slot, other_room)) = *placement else { continue };
                violation +=
                    usize::from(self.before.contains(&(event, other)) && slot >= other_slot);
                if other < event && other_slot == slot {
                    violation += usize::from(other_room == room);
                    violation += self
                        .attends
                        .iter()
                        .filter(|student| student[event] && student[other])
                        .count();
                }
            }
        }
        let mut penalty = 0;
        for (student, day) in
            self.attends.iter().flat_map(|student| (0..self.days).map(move |day| (student, day)))
        {
            let is_busy = |slot| {
                plan.iter()
                    .zip(student)
                    .any(|(at, &attends)| attends && at.is_some_and(|at| at.0 == slot))
            };
            let busy: Vec<bool> =
                (0..self.periods).map(|period| is_busy(day * self.periods + period)).collect();
            penalty += busy.windows(3).filter(|window| *window == [true; 3]).count();
            penalty += usize::from(busy.iter().filter(|&&busy| busy).count() == 1);
            penalty += usize::from(busy[self.periods - 1]);
        }
        (violation, penalty)
    }
}
