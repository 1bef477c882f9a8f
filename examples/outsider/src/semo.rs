//! A whole algorithm with a population.

use heurikit::prelude::*;

/// Mutates random members of a population, which keeps all that nothing has dominated.
#[plugin(kind::Algorithm, "semo")]
struct SemoSpec {
    /// The children of each generation.
    #[param(default = 20, min = 1, max = 100_000)]
    offspring: usize,
    /// What makes a child.
    #[param(default = "standard")]
    mutation: Slot<kind::Operator>,
}

impl Spec<kind::Algorithm> for SemoSpec {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        let offspring = self.offspring;
        let semo = || self.mutation.bind(problem).map(|mutation| Semo { offspring, mutation });
        Ok(BoundAlgorithm::new(semo()?).or_asynchronous(semo()?))
    }
}

struct Semo {
    offspring: usize,
    mutation: BoundOperator,
}

impl Algorithm for Semo {
    type State = Vec<Individual>;

    fn init(&self, search: &mut Search) -> Result<Self::State> {
        Ok(search.starts(1, None))
    }

    fn step(&self, population: &mut Self::State, search: &mut Search) -> Result<Step> {
        let drafts = search.parallel(self.offspring, |_, worker| {
            let mut draft = worker.rng().pick(population)?.draft();
            self.mutation.apply(&mut draft, worker);
            Some(draft)
        });
        for child in search.evaluate(drafts.into_iter().flatten().collect()).into_iter().flatten() {
            search.offer([&child]);
            if !population.iter().any(|member| member.score().dominates(child.score())) {
                population.retain(|member| !child.score().covers(member.score()));
                population.push(child);
            }
        }
        Ok(Step::Continue)
    }
}

impl Asynchronous for Semo {
    type State = ();
    type Note = ();

    fn init(&self, _: &mut Search) -> Result<()> {
        Ok(())
    }

    fn propose(
        &self,
        _: &mut (),
        _: &[UnderWay<()>],
        search: &mut Search,
    ) -> Result<Option<(Draft, ())>> {
        let draft = search.single(|worker| {
            let population = worker.archive().members();
            let Some(parent) = worker.rng().pick(population) else { return worker.random() };
            let mut draft = parent.draft();
            self.mutation.apply(&mut draft, worker);
            draft
        });
        Ok(Some((draft, ())))
    }

    /// The engine offers each answer to the archive, which is the population here.
    fn receive(&self, _: &mut (), _: Individual, _: Option<()>, _: &mut Search) -> Result<()> {
        Ok(())
    }
}
