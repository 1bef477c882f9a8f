use heurikit::Declared;
use heurikit::evolution::Genetic;
use heurikit::prelude::*;

#[test]
fn the_caller_can_own_the_loop() -> Result<()> {
    let problem = Declared::<BitVector>::new(30, [Objective::maximise("ones")]);
    let solver = Solver::new(problem, Genetic::default())?;
    let mut search = solver.stop(Stop::default().evaluations(5_000)?).ask_tell()?;
    while !search.is_done() {
        let ones = |bits: &&BitVector| bits.iter().filter(|&&bit| bit).count() as f64;
        let scores: Vec<f64> = search.ask()?.iter().map(ones).collect();
        search.tell(scores)?;
    }
    let outcome = search.finish()?;
    assert_eq!(outcome.solutions::<BitVector>()?[0].1, [30.0]);
    Ok(())
}
