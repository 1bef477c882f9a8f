use heurikit::conformance;
use heurikit::prelude::*;
use serde::{Deserialize, Serialize};

/// Some of the sites, none twice. Its space is how many are chosen, and of how many.
#[derive(Clone, Serialize, Deserialize)]
struct Chosen(Vec<usize>);

impl Representation for Chosen {
    const NAME: &'static str = "chosen sites";
    type Space = (usize, usize);

    fn random(&(count, sites): &Self::Space, rng: &mut Rng) -> Self {
        let mut all = Vec::from_iter(0..sites);
        rng.shuffle(&mut all);
        Self(all[..count].to_vec())
    }

    fn check(&self, &(count, sites): &Self::Space) -> Result<(), String> {
        let different = (0..sites).filter(|site| self.0.contains(site)).count();
        let is_sound = different == count && self.0.len() == count;
        is_sound.then_some(()).ok_or(format!("expected {count} different sites below {sites}"))
    }

    fn mutate(&mut self, &(count, sites): &Self::Space, rng: &mut Rng) {
        let site = rng.below(sites);
        if !self.0.contains(&site) {
            self.0[rng.below(count)] = site;
        }
    }
}

/// Chooses four sites that lie far apart.
struct Dispersion(Vec<[f64; 2]>);

impl Dispersion {
    /// The sum of the distances from `site` to `others`.
    fn apart(&self, site: usize, others: &[usize]) -> f64 {
        let [x, y] = self.0[site];
        others.iter().map(|&other| f64::hypot(x - self.0[other][0], y - self.0[other][1])).sum()
    }
}

impl Problem for Dispersion {
    type Solution = Chosen;

    fn objectives(&self) -> Vec<Objective> {
        vec![Objective::maximise("distance")]
    }

    fn space(&self) -> (usize, usize) {
        (4, self.0.len())
    }

    fn evaluate(&self, Chosen(sites): &Chosen) -> Evaluation {
        (0..sites.len()).map(|at| self.apart(sites[at], &sites[..at])).sum::<f64>().into()
    }

    fn capabilities(self: &Arc<Self>) -> Capabilities<Chosen> {
        Capabilities::new().neighbourhood(Replacements(Arc::clone(self)))
    }
}

/// Puts another site at one place of the list.
struct Replacements(Arc<Dispersion>);

impl Neighbourhood for Replacements {
    type Solution = Chosen;
    type State = Vec<usize>;
    type Move = (usize, usize);

    fn open(&self, chosen: &Chosen, _: &mut Worker) -> Vec<usize> {
        chosen.0.clone()
    }

    fn solution(&self, sites: &Vec<usize>) -> Chosen {
        Chosen(sites.clone())
    }

    fn propose(&self, sites: &mut Vec<usize>, rng: &mut Rng) -> Option<Self::Move> {
        let new = rng.below(self.0.0.len());
        (!sites.contains(&new)).then(|| (rng.below(sites.len()), new))
    }

    fn sites(&self, sites: &Vec<usize>) -> usize {
        sites.len()
    }

    fn scan(
        &self,
        sites: &Vec<usize>,
        at: usize,
        visitor: &mut impl Visitor<Self::Move>,
    ) -> ControlFlow<()> {
        let mut free = (0..self.0.0.len()).filter(|new| !sites.contains(new));
        free.try_for_each(|new| visitor.visit((at, new)))
    }

    fn delta(&self, sites: &Vec<usize>, &(at, new): &Self::Move, delta: &mut Delta) {
        let rest = |site| self.0.apart(site, &sites[..at]) + self.0.apart(site, &sites[at + 1..]);
        delta.set(0, rest(new) - rest(sites[at]));
    }

    fn apply(&self, sites: &mut Vec<usize>, &(at, new): &Self::Move) -> bool {
        sites[at] = new;
        true
    }
}

#[test]
fn with_deltas_and_without_the_best_four_of_twelve_are_found() -> Result<()> {
    let rng = &mut Rng::new(1);
    let points = Vec::from_iter((0..12).map(|_| [rng.unit(), rng.unit()]));
    let subsets = (0u32..1 << 12).filter(|set| set.count_ones() == 4);
    let subsets = subsets.map(|set| Chosen((0..12).filter(|site| set >> site & 1 == 1).collect()));
    let problem = Dispersion(points.clone());
    let best = subsets.map(|chosen| problem.evaluate(&chosen).objectives()[0]).fold(0.0, f64::max);

    for algorithm in ["tabu_search", "genetic"] {
        let solver =
            || Solver::new(Dispersion(points.clone()), Slot::<kind::Algorithm>::parse(algorithm)?);
        conformance::check_solver(solver, 500)?;
        let outcome = solver()?.stop(Stop::default().evaluations(3_000)?).run()?.completed()?;
        assert!((outcome.solutions::<Chosen>()?[0].1[0] - best).abs() < 1e-12, "{algorithm}");
    }
    Ok(())
}
