use std::collections::BTreeMap;

use heurikit_framework::plugin::{Either, check_registry, plugins};
use heurikit_framework::prelude::*;
use heurikit_framework::recipe::Document;
use heurikit_framework::text::damaged_text;

use crate::toys::{algorithms, recipe};

const RECIPE: &str = "seed = 3

[problem]
type = \"sums\"

[algorithm]
type = \"spea2\"
population = 10
mutation = [
    \"standard\",
    { type = \"choice\", of = [\"none\", \"random\"], weights = [3, 1] },
]

[stop]
evaluations = 1e3
";

fn bind(toml: &str) -> Result<()> {
    Recipe::new(Document::parse(Text::new("r.toml", toml))?)?.solver().map(drop)
}

#[test]
fn faults_name_the_line_the_key_and_the_remedy() {
    bind(RECIPE).unwrap();
    for (right, wrong, expected) in [
        (
            "population",
            "populaton",
            ["r.toml:8: `algorithm.populaton`: unknown key", "did you mean `population`?"],
        ),
        (
            "= 10",
            "= \"ten\"",
            [
                "r.toml:8: `algorithm.population`",
                "expected a whole number, found the string \"ten\"",
            ],
        ),
        ("= 10", "= 1_000_000_000_000", ["r.toml:8: `algorithm.population`", "at most 10000"]),
        ("= 10", "= 2.5", ["r.toml:8:", "expected a whole number"]),
        ("spea2", "spae2", ["r.toml:7: `algorithm`", "did you mean `spea2`?"]),
        ("[3, 1]", "[3, nan]", ["r.toml:11: `algorithm.mutation.of.1.weights.1`", "finite"]),
        (
            "[3, 1]",
            "[3]",
            ["r.toml:11: `algorithm.mutation.of.1.weights`", "1 weight for 2 choices"],
        ),
        ("\"random\"", "\"tournament\"", ["r.toml:11:", "it is of the kind `selection`"]),
        ("type = \"sums\"", "", ["r.toml:3: `problem.type`", "missing"]),
        ("evaluations = 1e3", "", ["r.toml:14: `stop`", "no rule"]),
        ("evaluations = 1e3", "target = [1, 2, 3]", ["r.toml:15: `stop.target`", "2 objectives"]),
        ("[stop]", "[stop", ["r.toml:14:", "not valid TOML"]),
    ] {
        let error = bind(&RECIPE.replace(right, wrong)).unwrap_err();
        assert!(
            error.is_input() && expected.iter().all(|part| error.to_string().contains(part)),
            "{error}"
        );
    }
}

#[test]
fn overrides_reach_into_lists_and_replace_whole_tables() {
    let recipe = Recipe::parse(RECIPE)
        .unwrap()
        .with("algorithm.mutation.0=random")
        .unwrap()
        .with("stop={seconds=2}")
        .unwrap();
    let toml: toml::Table = recipe.to_toml().parse().unwrap();
    assert_eq!(toml["algorithm"]["mutation"]["of"][0]["type"].as_str(), Some("random"));
    assert_eq!(toml["stop"].to_string(), "{ seconds = 2.0 }");
    for faulty in ["seed", "seed.x=1", "algorithm.mutation.2=none", "stop={seconds=}", "=1"] {
        assert!(
            recipe
                .with(faulty)
                .err()
                .unwrap()
                .to_string()
                .starts_with(&format!("--set {faulty}: "))
        );
    }
}

#[test]
fn a_table_with_no_type_sets_keys_of_the_default() {
    let toml = Recipe::parse(RECIPE).unwrap().with("algorithm.selection.size=4").unwrap().to_toml();
    assert!(toml.contains("selection = { type = \"tournament\", size = 4 }"));
}

#[test]
fn the_fingerprint_follows_the_meaning_and_not_the_wording() {
    let recipe = Recipe::parse(RECIPE).unwrap();
    assert_eq!(Recipe::parse(&recipe.to_toml()).unwrap().fingerprint(), recipe.fingerprint());
    assert_eq!(recipe.with("output.solutions=3").unwrap().fingerprint(), recipe.fingerprint());
    for change in
        ["seed=1", "stop.seconds=3", "algorithm.selection.size=3", "algorithm.offspring=10"]
    {
        assert_ne!(recipe.with(change).unwrap().fingerprint(), recipe.fingerprint(), "{change}");
    }
}

#[test]
fn a_filled_in_recipe_reads_back_the_same() {
    for algorithm in &algorithms() {
        let filled = recipe("", algorithm, "iterations = 1").to_toml();
        assert_eq!(Recipe::parse(&filled).unwrap().to_toml(), filled);
    }
}

#[test]
fn includes_merge_and_cannot_form_a_cycle() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, toml: &str| std::fs::write(folder.path().join(name), toml).unwrap();
    write("base.toml", RECIPE);
    write("a.toml", "include = 'base.toml'\nalgorithm.population = 30");
    let merged = Recipe::read(folder.path().join("a.toml")).unwrap();
    assert!(merged.seed() == 3 && merged.to_toml().contains("population = 30"));
    write("base.toml", "include = 'a.toml'");
    assert!(
        Recipe::read(folder.path().join("a.toml")).err().unwrap().to_string().contains("cycle")
    );
}

#[test]
fn keys_laid_over_a_name_or_a_list_keep_it() {
    let folder = tempfile::tempdir().unwrap();
    let (base, top) = (folder.path().join("base.toml"), folder.path().join("top.toml"));
    let halved = "algorithm.mutation.probability = 0.5";
    for (written, laid_over, meant) in [
        ("'random'", halved, "{ type = 'random', probability = 0.5 }"),
        (
            "['none', 'random']",
            halved,
            "{ type = 'sequence', of = ['none', 'random'], probability = 0.5 }",
        ),
        (
            "['none', 'random']",
            "algorithm.mutation.1.probability = 0.5",
            "['none', { type = 'random', probability = 0.5 }]",
        ),
        (
            "['none', 'none']",
            "algorithm.mutation.times = 2\nalgorithm.mutation.0 = 'random'",
            "{ type = 'sequence', of = ['random', 'none'], times = 2 }",
        ),
    ] {
        let with = |mutation| {
            format!("problem = 'sums'\nalgorithm = {{ type = 'spea2', mutation = {mutation} }}")
        };
        std::fs::write(&base, with(written)).unwrap();
        std::fs::write(&top, format!("include = 'base.toml'\n{laid_over}")).unwrap();
        let set = laid_over
            .lines()
            .fold(Recipe::read(&base).unwrap(), |recipe, line| recipe.with(line).unwrap());
        let meant = Recipe::parse(&with(meant)).unwrap().to_toml();
        assert_eq!((Recipe::read(&top).unwrap().to_toml(), set.to_toml()), (meant.clone(), meant));
    }
    std::fs::write(&top, "include = 'base.toml'\nalgorithm.mutation.2.probability = 0.5").unwrap();
    let error = Recipe::read(&top).err().unwrap().to_string();
    assert!(error.contains("top.toml:2: `2` is not an item of this list of 2"), "{error}");
}

#[test]
fn a_table_replaces_a_string_that_names_no_plugin() {
    #[parameters]
    struct Known {
        /// A file, or the values.
        values: Either<String, BTreeMap<String, f64>>,
    }
    let mut document = Document::parse(Text::new("r.toml", "values = 'values.csv'")).unwrap();
    document.set("values.a=1").unwrap();
    let Known { values } = document.settings().unwrap();
    assert_eq!(values, Either::Second([("a".to_owned(), 1.0)].into()));
}

#[test]
fn mangled_recipes_are_bound_or_refused() {
    let mut rng = Rng::new(1);
    let words = ["[]", "{}", "''", "type", "=", "true", "[[of]]"];
    let mut refused = 0;
    for _ in 0..3000 {
        let toml = damaged_text(RECIPE, &words, &mut rng);
        if let Err(error) = bind(&toml) {
            assert!(error.is_input() && error.to_string().starts_with("r.toml:"), "{error}");
            refused += 1;
        }
    }
    assert!(refused > 2000);
}

#[test]
fn the_registry_is_sorted_and_has_no_clash() {
    check_registry().unwrap();
    assert!(plugins().is_sorted_by_key(|plugin| (plugin.kind(), plugin.name())));
}

/// The user's own.
#[plugin(kind::Operator, "novel")]
struct UsersOwn;

impl Spec<kind::Operator> for UsersOwn {
    fn bind(&self, _: &BoundProblem) -> Result<BoundOperator> {
        Ok(BoundOperator::from_fn(|_, _| {}))
    }
}

#[test]
fn a_built_in_plugin_gives_way_to_a_users_of_its_name() {
    check_registry().unwrap();
    let mut named = plugins().iter().filter(|plugin| plugin.name() == "novel");
    assert_eq!((named.next().unwrap().doc(), named.count()), ("The user's own.", 0));
    recipe("", "{ type = 'genetic', mutation = 'novel' }", "iterations = 1").solver().unwrap();
}
