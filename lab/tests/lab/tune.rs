//! Tunings of an algorithm whose result is a known function of its keys, with noise.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use heurikit_framework::AnySolution;
use heurikit_framework::elementary::ln;
use heurikit_framework::prelude::*;
use heurikit_framework::recipe::Document;
use heurikit_framework::text::damaged_text;
use heurikit_lab::bench::Source;
use heurikit_lab::tune::{Role, Tuning};
use serde_json::Value;
use tempfile::TempDir;

use crate::scripted::Values;

/// Its least cost is with a `size` of 30, and `bent` with an `angle` of 0.8.
#[plugin(kind::Algorithm, "valley")]
struct Valley {
    #[param(default = 300, min = 1, max = 5000, tune = [1, 1000], log)]
    size: usize,
    /// It changes nothing, but cannot run above `idle_limit`.
    #[param(default = 0.5, min = 0, max = 1, tune = [0, 1])]
    idle: f64,
    #[param(default = 1.0)]
    idle_limit: f64,
    #[param(default = "flat", tune)]
    form: Slot<Form>,
    /// Runs fail with a larger size.
    #[param(default = 5000)]
    breaks_at: usize,
    /// Whether runs fail during an outage.
    #[param(default = false)]
    is_fragile: bool,
    /// Whether a run that is made again has another cost, as one under a time limit does.
    #[param(default = false)]
    is_erratic: bool,
}

static BOUND: AtomicUsize = AtomicUsize::new(0);
static IS_DOWN: AtomicBool = AtomicBool::new(false);

struct Form;

impl heurikit_framework::Kind for Form {
    const NAME: &'static str = "form";
    const SUMMARY: &'static str = "Adds to the cost.";
    type Context = BoundProblem;
    type Bound = f64;
}

#[plugin(Form, "flat")]
struct Flat {}

#[plugin(Form, "bent")]
struct Bent {
    #[param(default = 0.0, min = 0, max = 1, tune = [0, 1])]
    angle: f64,
}

impl Spec<Form> for Flat {
    fn bind(&self, _: &BoundProblem) -> Result<f64> {
        Ok(1.0)
    }
}

impl Spec<Form> for Bent {
    fn bind(&self, _: &BoundProblem) -> Result<f64> {
        Ok(2.0 * (self.angle - 0.8).abs())
    }
}

impl Spec<kind::Algorithm> for Valley {
    fn bind(&self, problem: &BoundProblem) -> Result<BoundAlgorithm> {
        if self.idle > self.idle_limit {
            return Err(Error::parameter("idle", "it is above its limit"));
        }
        let cost = 1.0 + ln(self.size as f64 / 30.0).abs() + self.form.bind(problem)?;
        let drift = if self.is_erratic { BOUND.fetch_add(1, Relaxed) % 17 } else { 0 };
        let cost = cost + drift as f64;
        let breaks = self.size > self.breaks_at || (self.is_fragile && IS_DOWN.load(Relaxed));
        Ok(BoundAlgorithm::new(Noisy(Some(cost).filter(|_| !breaks))))
    }
}

struct Noisy(Option<f64>);

impl Algorithm for Noisy {
    type State = ();

    fn init(&self, search: &mut Search) -> Result<()> {
        let cost = self.0.ok_or_else(|| Error::failure("it broke"))?;
        let cost = cost + 0.1 * Rng::at(search.seed(), &[cost.to_bits()]).normal();
        let values = search.problem().objectives().iter().map(|it| cost * it.sense.sign());
        let solution = AnySolution::new(Values(values.collect()));
        let found = search.single(|worker| worker.evaluate(solution));
        search.offer(&found);
        Ok(())
    }

    fn step(&self, (): &mut (), _: &mut Search) -> Result<Step> {
        Ok(Step::Finished)
    }
}

const START: &str = "problem.type = 'echo'\nstop.evaluations = 9\nalgorithm.type = 'valley'\n";

struct Case(TempDir, Tuning);

fn case(recipe: &str) -> Result<Case> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("tune.toml"), format!("{START}{recipe}")).unwrap();
    let tuning = Tuning::read(Source::new(folder.path().join("tune.toml")))?;
    Ok(Case(folder, tuning))
}

impl Case {
    fn run(&self, out: &str, role: Role, threads: usize) -> Result<String> {
        let out = self.0.path().join(out);
        let summary = self.1.run(&out, role, Some(threads), &Default::default(), &drop)?;
        Ok(summary.map_or(String::new(), |summary| summary.text + &summary.warnings.concat()))
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.0.path().join(file)).unwrap()
    }

    /// What was printed, and the algorithm of `best.toml`.
    fn tuned(&self) -> (String, Value) {
        let text = self.run("out", Role::Alone, 2).unwrap();
        let best = Document::read(self.0.path().join("out/best.toml")).unwrap();
        Recipe::new(best.clone()).unwrap().solver().unwrap();
        (text, best.to_json()["algorithm"].take())
    }

    fn journals(&self, out: &str) -> Vec<std::path::PathBuf> {
        let files = fs::read_dir(self.0.path().join(out).join("runs")).unwrap();
        files.map(|file| file.unwrap().path()).filter(|path| path.extension().is_some()).collect()
    }

    fn saved_runs(&self, out: &str) -> usize {
        self.journals(out)
            .iter()
            .map(|path| fs::read_to_string(path).unwrap().lines().count())
            .sum()
    }
}

#[track_caller]
fn assert_near_the_optimum(best: &Value) {
    let (size, angle) = (best["size"].as_f64().unwrap(), best["form"]["angle"].as_f64());
    assert!((20.0..45.0).contains(&size) && angle.is_some_and(|it| it > 0.6), "{best}");
}

#[test]
fn a_derived_space_leads_to_the_optimum_within_the_budget() {
    let instances = "instances = [{ name = 'a' }, { name = 'b', problem.offset = 100 }]";
    let recipe = format!("[tune]\nruns = 500\n{instances}\nheld_out = [{{ problem.offset = 7 }}]");
    let case = case(&recipe).unwrap();
    assert!(case.1.describe().contains("form.angle (bent)"));
    let (text, best) = case.tuned();
    assert_near_the_optimum(&best);
    assert!(text.contains("On the held-out instances the winner is better"), "{text}");
    assert!((400..=500).contains(&case.saved_runs("out")));
    let result: Value = serde_json::from_str(&case.read("out/tune.json")).unwrap();
    let share = |key: &str| result["importance"][key].as_f64().unwrap();
    assert!(result["gain"] == true && share("size") > 0.4 && share("idle") < 0.1, "{result}");
    assert!(result["tests"][1]["gain_percent"].as_f64() > Some(0.0) && text.contains("% better."));
}

#[test]
fn each_way_to_write_a_dependent_key_gives_the_same_space() {
    let angle = "{ from = 0, to = 1 }";
    let described = [
        format!("algorithm.form = ['flat', {{ type = 'bent', angle = {angle} }}]"),
        format!("algorithm.form.type = ['flat', 'bent']\nalgorithm.form.angle = {angle}"),
        format!("'algorithm.form.angle' = {angle}\n'algorithm.form' = ['flat', 'bent']"),
    ]
    .map(|space| case(&format!("[tune.space]\n{space}")).unwrap().1.describe());
    assert!(described[0].contains("form.angle (bent)  0 to 1"), "{}", described[0]);
    assert!(described.iter().all(|text| *text == described[0]), "{described:?}");
}

#[test]
fn fronts_are_raced_by_hypervolume_in_either_direction() {
    let senses = "problem.senses = ['minimise', 'maximise']\n[tune]\nruns = 400\n";
    for instance in
        ["{}", "{ reference_point = [1.8, -1.8] }", "{ problem.front = [[0, -2], [2, 0]] }"]
    {
        assert_near_the_optimum(
            &case(&format!("{senses}instances = [{instance}]")).unwrap().tuned().1,
        );
    }
}

#[test]
fn no_gain_is_said_plainly() {
    let tuned = |space| case(&format!("[tune]\nruns = 80\n[tune.space]\n{space}")).unwrap().tuned();
    let (text, best) = tuned("algorithm.size = { from = 2000, to = 3000 }");
    assert!(text.contains("winner is worse") && best["size"] == 300, "{text}");
    let (text, best) = tuned("algorithm.size = [300, 3000]");
    assert!(text.contains("no gain: the starting recipe won") && best["size"] == 300, "{text}");
    let text = tuned("algorithm.idle = { from = 0, to = 0.4 }").0;
    assert!(text.contains("no gain that the test can show"), "{text}");
    assert!(text.contains("No key made a difference"), "{text}");
}

#[test]
fn settings_that_cannot_run_are_not_tried_and_those_that_fail_lose() {
    let case =
        case("algorithm.idle_limit = 0.5\nalgorithm.breaks_at = 300\ntune.runs = 400").unwrap();
    let (text, best) = case.tuned();
    assert_near_the_optimum(&best);
    assert!(text.contains("tries them again; the first: it broke"), "{text}");

    let broken = self::case("algorithm.breaks_at = 0").unwrap();
    assert!(broken.run("out", Role::Alone, 1).unwrap_err().message().contains("it broke"));
}

#[test]
fn an_outage_stops_a_tuning_and_leaves_no_mark_on_its_result() {
    let case = case("tune.runs = 150\nalgorithm.is_fragile = true").unwrap();
    case.run("sound", Role::Alone, 1).unwrap();
    let (out, known) = (case.0.path().join("out"), AtomicUsize::new(0));
    let watch = |runs| IS_DOWN.store(known.fetch_add(runs, Relaxed) > 50, Relaxed);
    let error = case.1.run(&out, Role::Alone, Some(1), &Default::default(), &watch).unwrap_err();
    assert!(error.message().contains("it broke") && !out.join("best.toml").exists());
    IS_DOWN.store(false, Relaxed);
    let said = case.run("out", Role::Alone, 1).unwrap();
    assert!(said.contains("already held") && !said.contains("failed"), "{said}");
    assert_eq!(case.read("out/candidates.csv"), case.read("sound/candidates.csv"));
}

#[test]
fn a_changed_recipe_sets_the_earlier_result_aside() {
    let case = case("tune.runs = 60").unwrap();
    case.tuned();
    let (first, out) = (case.read("out/best.toml"), case.0.path().join("out"));
    let tune = |recipe: &str| {
        let tuning = Tuning::read(Source::new(case.0.path().join(recipe)).set("tune.runs=70"))?;
        tuning.run(&out, Role::Alone, Some(1), &Default::default(), &drop)
    };
    assert!(tune("out/best.toml").unwrap_err().message().contains("its own recipe"));
    assert!(tune("tune.toml").unwrap().unwrap().warnings[0].contains("earlier result"));
    assert_eq!(case.read("out/replaced/best.toml"), first);
}

#[test]
fn every_edit_of_the_best_recipe_is_kept() {
    let case = case("tune.runs = 60").unwrap();
    assert!(!case.tuned().0.contains("your edits"));
    let best = case.read("out/best.toml");
    for edit in ["# first", "# second"] {
        fs::write(case.0.path().join("out/best.toml"), edit).unwrap();
        assert!(case.tuned().0.contains("your edits"));
        assert_eq!(case.read("out/replaced/best.toml"), edit);
    }
    assert_eq!(case.read("out/replaced/best.1.toml"), "# first");
    assert_eq!(case.read("out/best.toml"), best);
}

#[test]
fn tunings_in_one_folder_go_by_the_same_costs_though_no_run_repeats() {
    let case = case("tune.runs = 150\nalgorithm.is_erratic = true").unwrap();
    let keys = std::thread::scope(|scope| {
        let tunings = [(); 3].map(|()| scope.spawn(|| case.run("out", Role::Alone, 2).unwrap()));
        tunings.map(|it| it.join().unwrap().split("The folder already").next().unwrap().to_owned())
    });
    assert!(keys.iter().all(|text| *text == keys[0]) && case.saved_runs("out") <= 150, "{keys:?}");
}

#[test]
fn a_tuning_that_is_stopped_or_shared_out_ends_as_one_left_alone() {
    let case = case("tune.runs = 150").unwrap();
    case.run("alone", Role::Alone, 1).unwrap();

    let (interrupt, known) = (Arc::new(AtomicBool::new(false)), AtomicUsize::new(0));
    let watch = |runs| interrupt.store(known.fetch_add(runs, Relaxed) > 50, Relaxed);
    let out = case.0.path().join("stopped");
    assert!(case.1.run(&out, Role::Alone, Some(3), &interrupt, &watch).is_err());
    assert!(case.run("stopped", Role::Reporter, 1).is_err() && !out.join("best.toml").exists());
    let journal = &case.journals("stopped")[0];
    let whole = fs::read(journal).unwrap();
    fs::write(journal, &whole[..whole.len() - 30]).unwrap();
    case.run("stopped", Role::Alone, 2).unwrap();
    assert_eq!(case.saved_runs("stopped"), case.saved_runs("alone") + 1);

    std::thread::scope(|scope| {
        (0..3).for_each(|_| drop(scope.spawn(|| case.run("shared", Role::Helper, 2).unwrap())));
    });
    case.run("shared", Role::Reporter, 1).unwrap();
    assert_eq!(case.saved_runs("shared"), case.saved_runs("alone"));
    for (out, file) in ["stopped", "shared"]
        .iter()
        .flat_map(|out| ["best.toml", "candidates.csv"].map(|file| (out, file)))
    {
        assert_eq!(case.read(&format!("{out}/{file}")), case.read(&format!("alone/{file}")));
    }
}

#[test]
fn a_faulty_tuning_is_refused_with_its_line() {
    for (line, cause) in [
        ("space.algorithm.sise = [1, 2]", "did you mean `size`"),
        ("space.algorithm.form.angle = [1]", "unknown key of `flat`"),
        ("space.algorithm.form = { type = ['flat', 'bent'], tilt = [1] }", "none of the options"),
        ("space.algorithm.form = ['flat', 'bend']", "did you mean `bent`"),
        ("space.algorithm.form = ['flat', 'flat']", "listed twice"),
        ("space.algorithm.form = { from = 0, to = 1 }", "no range"),
        ("space.algorithm.size = { from = 9, to = 3 }", "the range is empty"),
        ("space.algorithm.size = { from = 1.5, to = 3 }", "must be whole"),
        ("space.algorithm.size = { from = 1, to = 9000 }", "at most 5000"),
        ("space.algorithm.size = { from = 1, to = 9, step = 2 }", "unknown key"),
        ("space.algorithm.size = []", "nothing to choose"),
        ("space.algorithm.idle = { from = 0, to = 1, log = true }", "above 0"),
        ("space.algorithm.idle_limit = { from = 0, to = 0.1 }", "above its limit"),
        ("space.stop.evaluations = [1, 2]", "only keys under `algorithm`"),
        ("space = {}", "names no key"),
        ("instances = [{ algorithm.size = 3 }]", "cannot set `algorithm`"),
        ("runs = 20", "too small"),
        ("held_out = [{}]", "also an instance to tune on"),
    ] {
        let error = case(&format!("[tune]\n{line}")).err().expect(line);
        let message = error.to_string();
        assert!(
            error.is_input() && message.contains(cause) && message.contains("toml:5"),
            "{message}"
        );
    }
}

#[test]
fn damaged_spaces_are_refused_without_a_panic() {
    let rich = "[tune.space]
algorithm.size = { from = 1, to = 90, log = true, }
algorithm.form = [ 'flat', { type = 'bent', angle = [ 0.1, 0.9, ], }, ]
";
    let (values, rng) = (["[]", "{}", "1e308", "-1e308", "nan", "0"], &mut Rng::new(1));
    let errors =
        Vec::from_iter((0..400).filter_map(|_| case(&damaged_text(rich, &values, rng)).err()));
    assert!(errors.iter().all(Error::is_input) && (100..400).contains(&errors.len()));
}
