//! Tiny random schools with lessons of any length, against a brute force that shares no code with
//! the plugin.

use std::collections::BTreeSet;

use heurikit_framework::{Recipe, Rng, conformance};

use crate::{bundled, details, with_files};

const DAYS: usize = 2;
const PERIODS: usize = 5;
const ROOMS: usize = 2;
const STUDENTS: usize = 4;
const TEACHERS: usize = 3;
const COUNTS: [&str; 5] = ["three_in_row", "single_day", "end_of_day", "idle", "teacher_idle"];

struct Course {
    sessions: usize,
    length: usize,
    teacher: usize,
    needs_lab: bool,
    students: Vec<usize>,
}

/// Room 0 is a laboratory. Teacher 0 is away in one slot, and room 1 is closed in another.
struct School {
    courses: Vec<Course>,
    away: usize,
    closed: usize,
    /// Where the first session of the first course starts.
    pin: Option<usize>,
    weights: [f64; 5],
}

/// A session's course, first slot and room.
type Session = (usize, usize, usize);

fn time(slot: usize) -> String {
    format!("{},{}", slot / PERIODS + 1, slot % PERIODS + 1)
}

impl School {
    fn random(rng: &mut Rng) -> Self {
        let course = |at| Course {
            sessions: if at == 1 { 2 } else { 1 },
            length: [2, 1 + rng.below(2), 1, 1 + rng.below(3)][at],
            teacher: if at == 0 { 0 } else { rng.below(TEACHERS) },
            needs_lab: rng.chance(0.5),
            students: (0..STUDENTS).filter(|&it| it == at || rng.chance(0.4)).collect(),
        };
        Self {
            courses: (0..4).map(course).collect(),
            away: rng.below(DAYS * PERIODS),
            closed: rng.below(DAYS * PERIODS),
            pin: rng.chance(0.3).then(|| rng.below(PERIODS - 1)),
            weights: [(); 5].map(|()| [0.0, 0.25, 1.0, 3.0][rng.below(4)]),
        }
    }

    fn recipe(&self, previous: Option<&[Session]>) -> (Recipe, tempfile::TempDir) {
        let mut courses = String::from("course,sessions,length,teacher,features\n");
        let mut enrolments = String::from("student,course\n");
        for (at, it) in self.courses.iter().enumerate() {
            let lab = if it.needs_lab { "lab" } else { "" };
            courses += &format!("C{at},{},{},T{},{lab}\n", it.sessions, it.length, it.teacher);
            enrolments.extend(it.students.iter().map(|student| format!("S{student},C{at}\n")));
        }
        let (away, closed) = (time(self.away), time(self.closed));
        let mut files = vec![
            ("courses", courses),
            ("enrolments", enrolments),
            ("rooms", "room,capacity,features\nR0,9,lab\nR1,9,\n".to_owned()),
            ("unavailable", format!("name,day,period\nT0,{away}\nR1,{closed}\n")),
        ];
        files
            .extend(self.pin.map(|it| ("pinned", format!("course,day,period\nC0,{}\n", time(it)))));
        files.extend(previous.map(|plan| ("previous", self.csv(plan))));
        let weights = COUNTS.iter().zip(self.weights).map(|(name, it)| format!("{name} = {it}"));
        let weights = Vec::from_iter(weights).join(", ");
        with_files(
            &bundled("timetabling-school"),
            &Vec::from_iter(files.iter().map(|(key, content)| (*key, content.as_bytes()))),
            &format!("days = {DAYS}, slots_per_day = {PERIODS}, weights = {{{weights}}}"),
        )
    }

    fn slots(&self, (course, start, _): Session) -> std::ops::Range<usize> {
        start..start + self.courses[course].length
    }

    fn csv(&self, plan: &[Session]) -> String {
        let rows = plan.iter().flat_map(|&session @ (course, _, room)| {
            self.slots(session).map(move |slot| format!("C{course},{},R{room}\n", time(slot)))
        });
        "course,day,period,room\n".to_owned() + &String::from_iter(rows)
    }

    fn allows(&self, plan: &[Session], new @ (course, start, room): Session) -> bool {
        let own = &self.courses[course];
        let clashes = |&old: &Session| {
            let other = &self.courses[old.0];
            self.slots(old).any(|slot| self.slots(new).contains(&slot))
                && (old.2 == room
                    || other.teacher == own.teacher
                    || other.students.iter().any(|it| own.students.contains(it)))
        };
        let is_barred = own.teacher == 0 && self.slots(new).contains(&self.away)
            || room == 1 && (own.needs_lab || self.slots(new).contains(&self.closed));
        start % PERIODS + own.length <= PERIODS
            && (course > 0 || self.pin.is_none_or(|pin| pin == start))
            && !is_barred
            && !plan.iter().any(clashes)
    }

    /// Every feasible timetable.
    fn plans(&self) -> Vec<Vec<Session>> {
        let mut plans = vec![Vec::new()];
        for (course, own) in self.courses.iter().enumerate() {
            for session in 0..own.sessions {
                let longer = |plan: Vec<Session>| {
                    let first = if session > 0 { plan[plan.len() - 1].1 } else { 0 };
                    let cells = (first..DAYS * PERIODS)
                        .flat_map(|slot| (0..ROOMS).map(move |room| (course, slot, room)));
                    let allowed = cells.filter(|&new| self.allows(&plan, new));
                    Vec::from_iter(allowed.map(|new| [&plan[..], &[new]].concat()))
                };
                plans = plans.into_iter().flat_map(longer).collect();
            }
        }
        plans
    }

    fn counts(&self, plan: &[Session]) -> [usize; 5] {
        let mut busy = [[false; DAYS * PERIODS]; STUDENTS + TEACHERS];
        for &session in plan {
            let course = &self.courses[session.0];
            for person in course.students.iter().copied().chain([STUDENTS + course.teacher]) {
                busy[person][self.slots(session)].fill(true);
            }
        }
        let mut counts = [0; 5];
        for (person, week) in busy.iter().enumerate() {
            for day in week.chunks(PERIODS) {
                let is_idle = |&at: &usize| {
                    !day[at] && day[..at].contains(&true) && day[at..].contains(&true)
                };
                counts[if person < STUDENTS { 3 } else { 4 }] +=
                    (0..PERIODS).filter(is_idle).count();
                if person < STUDENTS {
                    counts[0] += day.windows(3).filter(|run| *run == [true; 3]).count();
                    counts[1] += usize::from(day.iter().filter(|&&it| it).count() == 1);
                    counts[2] += usize::from(day[PERIODS - 1]);
                }
            }
        }
        counts
    }

    fn penalty(&self, plan: &[Session]) -> f64 {
        self.counts(plan)
            .iter()
            .zip(self.weights)
            .map(|(&count, weight)| count as f64 * weight)
            .sum()
    }
}

/// Some schools that have a timetable, each with all that it has.
fn schools(count: usize, seed: u64) -> impl Iterator<Item = (School, Vec<Vec<Session>>)> {
    let mut rng = Rng::new(seed);
    let schools = std::iter::repeat_with(move || School::random(&mut rng));
    let solved = schools.map(|school| (school.plans(), school));
    solved.filter(|(plans, _)| !plans.is_empty()).map(|(plans, school)| (school, plans)).take(count)
}

#[test]
fn exactly_the_timetables_of_the_brute_force_are_feasible_with_its_counts() {
    let rng = &mut Rng::new(1);
    for (school, plans) in schools(10, 1) {
        let (recipe, _folder) = school.recipe(None);
        let (problem, feasible) = (recipe.problem().unwrap(), BTreeSet::from_iter(&plans));
        for _ in 0..30 {
            let mut plan = rng.pick(&plans).unwrap().clone();
            let counts = details(&problem, &school.csv(&plan)).unwrap();
            assert_eq!(
                COUNTS.map(|name| counts[name].clone()),
                school.counts(&plan).map(|it| it as u64)
            );
            assert_eq!(counts["soft_total"].as_f64(), Some(school.penalty(&plan)));

            let moved = rng.below(plan.len());
            plan[moved] = (plan[moved].0, rng.below(DAYS * PERIODS), rng.below(ROOMS));
            let timetable =
                problem.decode(plan.iter().map(|it| vec![it.1, it.2]).collect()).unwrap();
            plan.sort_unstable();
            assert_eq!(
                problem.evaluate(&timetable).unwrap().violation() == 0.0,
                feasible.contains(&plan)
            );
        }
    }
}

#[test]
fn the_school_recipe_finds_the_optimum() {
    for (school, plans) in schools(12, 2) {
        let (recipe, _folder) = school.recipe(None);
        let outcome =
            recipe.with("stop={evaluations=20000}").unwrap().solver().unwrap().run().unwrap();
        let least = plans.iter().map(|plan| school.penalty(plan)).fold(f64::MAX, f64::min);
        let score = outcome.front[0].score();
        assert_eq!((score.costs(), score.violation()), (&[least][..], 0.0));
    }
}

#[test]
fn replanning_moves_the_fewest_sessions() {
    let rng = &mut Rng::new(3);
    for (mut school, plans) in schools(8, 3) {
        let before = rng.pick(&plans).unwrap();
        // The teacher loses the second period of a double lesson.
        (school.away, school.pin) = (before[0].1 + 1, None);
        let moved = |plan: &Vec<Session>| {
            before
                .iter()
                .filter(|old| !plan.iter().any(|new| (new.0, new.1) == (old.0, old.1)))
                .count()
        };
        let Some(fewest) = school.plans().iter().map(moved).min() else { continue };
        let (recipe, _folder) = school.recipe(Some(before));
        let algorithm = "algorithm={type='annealing', weights=[1, 1000], violation_cost=2, \
            start_temperature=1, end_temperature=0.1}";
        let recipe = recipe.with(algorithm).unwrap().with("stop={evaluations=10000}").unwrap();
        let front = recipe.solver().unwrap().run().unwrap().front;
        assert!(front[0].score().is_feasible());
        assert_eq!(front.iter().map(|it| it.score().costs()[1] as usize).min(), Some(fewest));
    }
}

#[test]
fn every_search_has_exact_deltas() {
    for (at, (school, plans)) in schools(4, 4).enumerate() {
        let (recipe, _folder) = school.recipe((at % 2 == 1).then(|| &plans[0][..]));
        for (algorithm, budget) in [
            (
                "type='annealing', violation_cost=1, neighbourhood={type='timetable_exchange', trespass={}}",
                3000,
            ),
            ("type='tabu_search', neighbourhood='timetable_ejection'", 300),
            ("type='tabu_search', neighbourhood='timetable_completion', shake=0.5", 300),
            ("type='iterated_local_search'", 1000),
            ("type='alns'", 1000),
            ("type='nsga2', population=6", 40),
            ("type='aco', ants=4", 40),
        ] {
            let recipe = recipe.with(&format!("algorithm={{{algorithm}}}")).unwrap();
            conformance::check_with_budget(&recipe, budget).unwrap();
        }
    }
}
