//! State encoding through the binary: the paper's machines, the benchmarks, and the exported logic.

use std::collections::BTreeMap;
use std::process::Command;

use heurikit::Rng;
use serde_json::Value;

use crate::sandbox::{Sandbox, config, data};

const TEN_STATES: &str = "problem={type='state-encoding', successors={a1=['a2','a3','a4'], \
    a2=['a2','a4','a5'], a3=['a6','a7','a8','a9'], a4=['a5'], a5=['a3'], a6=['a5','a7'], \
    a7=['a3','a9'], a8=['a2','a10'], a9=['a10'], a10=['a1']}}";
const FIVE_STATES: &str = "problem={type='state-encoding', successors={a1=['a1','a2'], \
    a2=['a2','a3'], a3=['a4','a5'], a4=['a1','a3'], a5=['a1']}}";
const SEVERAL: &str = "problem.multiple_codes=true";
/// The five-state machine again, with names that Verilog would not take as they are.
const AWKWARD: &str = ".i 2\n.o 2\n.r module\n\
    0- module module 1-\n1- module 3'b//0 0-\n0- 3'b//0 3'b//0 1-\n1- 3'b//0 état 0-\n\
    0- état clk 0-\n1- état `a.b[1] 1-\n0- clk module 1-\n1- clk état 1-\n-- `a.b[1] module 0-\n\
    -1 * * -1\n";

/// The result of a bundled recipe with `settings`; its folder is `run`.
fn run(sandbox: &Sandbox, recipe: &str, settings: &[&str]) -> Value {
    let _ = std::fs::remove_dir_all(sandbox.path("run"));
    let recipe = config(&format!("state-encoding-{recipe}"));
    let mut arguments = vec!["run", &recipe, "--out", "run", "--threads", "1"];
    arguments.extend(settings.iter().flat_map(|&setting| ["--set", setting]));
    sandbox.json(&arguments)
}

fn weight(result: &Value) -> f64 {
    result["front"][0]["objectives"][0].as_f64().unwrap()
}

#[test]
fn every_recipe_stops_at_the_bound_of_the_ten_state_machine() {
    for recipe in ["a", "b", "c", "d", "best"] {
        let result = run(&Sandbox::new(), recipe, &[TEN_STATES]);
        assert_eq!((weight(&result), &result["stopped_by"]), (15.0, &"bound".into()), "{recipe}");
        assert_eq!(result["problem"]["upper_bound"], 15);
    }
}

#[test]
fn the_five_state_machine_needs_several_codes_for_its_bound() {
    let sandbox = Sandbox::new();
    for recipe in ["a", "b", "c", "d", "best"] {
        let single = run(&sandbox, recipe, &[FIVE_STATES, "stop.evaluations=5000"]);
        let several = run(&sandbox, recipe, &[FIVE_STATES, SEVERAL]);
        assert_eq!([weight(&single), weight(&several)], [7.0, 8.0], "{recipe}");
    }
    let scored = sandbox.json(&["evaluate", "run/recipe.toml", "run/solutions/1.code"]);
    assert_eq!(scored["details"]["weight"], 8);
    assert!(scored["details"]["codes"].as_u64() > Some(5));
}

#[test]
fn further_codes_come_only_once_single_ones_have_stalled() {
    let sandbox = Sandbox::new();
    assert_eq!(weight(&run(&sandbox, "phases", &["stop={iterations=190}"])), 7.0);
    assert_eq!(weight(&run(&sandbox, "phases", &[])), 8.0);
}

#[test]
fn planted_machines_of_fifty_states_are_solved() {
    for seed in 1..=3 {
        let problem =
            format!("problem={{type='state-encoding', generate={{states=50, seed={seed}}}}}");
        assert_eq!(run(&Sandbox::new(), "best", &[&problem])["stopped_by"], "bound");
    }
}

#[test]
fn faults_name_their_cause() {
    let (sandbox, recipe) = (Sandbox::new(), config("state-encoding-best"));
    sandbox.write("wide.kiss2", ".i 2\n.o 1\n00 a b 1\n010 b a 1\n");
    sandbox.write("short.kiss2", ".i 2\n.o 1\n00 a b\n");
    for (setting, expected) in [
        ("problem.instance=wide.kiss2", ["wide.kiss2:4", "has width 3"]),
        ("problem.instance=short.kiss2", ["short.kiss2:3", "too few fields"]),
        ("problem.bits=3", ["too few bits", "at least 4"]),
        ("problem.bits=64", ["problem.bits", "20"]),
        ("problem.generate={}", ["exactly one of", "`generate`"]),
    ] {
        sandbox.refuses(&["run", &recipe, "--set", setting], &expected);
    }
}

/// Each benchmark machine's path, with its states, bits, upper bound and best known weight.
fn benchmarks() -> Vec<(String, Vec<u64>)> {
    let table = std::fs::read_to_string(data("state-encoding/best-known.tsv")).unwrap();
    let entry = |line: &str| {
        let cells: Vec<_> = line.split('\t').collect();
        let path = data(&format!("state-encoding/lgsynth91/{}.kiss2", cells[0]));
        (path, cells[1..5].iter().map(|cell| cell.parse().unwrap()).collect())
    };
    table.lines().skip(1).map(entry).collect()
}

#[test]
#[ignore = "needs HEURIKIT_DATA"]
fn the_benchmarks_load_and_the_small_ones_reach_their_best_known_weights() {
    let (sandbox, machines) = (Sandbox::new(), benchmarks());
    assert_eq!(machines.len(), 53);
    for (path, known) in machines {
        let target = if known[0] < 100 { known[3] } else { 0 };
        let stop = format!("stop={{target={target}, evaluations=10_000_000}}");
        let result = run(&sandbox, "best", &[&format!("problem.instance={path}"), &stop]);
        let facts = ["states", "bits", "upper_bound"].map(|fact| result["problem"][fact].as_u64());
        assert_eq!(facts.map(Option::unwrap), known[..3], "{path}");
        assert!(weight(&result) >= target as f64, "{path}");
    }
}

#[test]
#[ignore = "needs yosys, berkeley-abc and iverilog"]
fn exported_logic_follows_the_table_with_one_code_and_with_several() {
    let lift = std::fs::read_to_string(config("x").replace("x.toml", "instances/lift.kiss2"));
    for table in [AWKWARD, &lift.unwrap()] {
        assert!(!check_exports(table, "problem.multiple_codes=false"));
        assert!(check_exports(table, SEVERAL));
        check_exports(table, "problem.dont_cares=true");
    }
}

#[test]
#[ignore = "needs HEURIKIT_DATA, yosys, berkeley-abc and iverilog"]
fn exported_benchmarks_follow_their_tables() {
    for name in ["lgsynth91/kirkman", "lgsynth91/mark1", "lgsynth91/bbara", "yosys/origenc"] {
        let table = std::fs::read_to_string(data(&format!("state-encoding/{name}.kiss2"))).unwrap();
        check_exports(&table, "problem.bits=5");
        check_exports(&table, SEVERAL);
        check_exports(&table, "problem.dont_cares=true");
    }
}

fn tool(sandbox: &Sandbox, program: &str, arguments: &[&str]) -> String {
    let mut command = Command::new(program);
    let output = command.current_dir(sandbox.path("run/solutions")).args(arguments).output();
    let output = output.unwrap_or_else(|cause| panic!("cannot run {program}: {cause}"));
    let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success(), "{program}: {printed}");
    printed
}

fn fits(cube: &str, bits: &str) -> bool {
    cube.len() == bits.len() && cube.chars().zip(bits.chars()).all(|(a, b)| a == '-' || a == b)
}

/// A clock cycle of a walk through the table.
struct Cycle<'a> {
    /// Whether the machine is reset before this cycle.
    is_first: bool,
    state: &'a str,
    input: String,
    /// Every row that applies.
    rows: Vec<&'a [&'a str]>,
}

/// A random walk through `rows`, which starts again wherever the table says nothing.
fn walk<'a>(rows: &'a [Vec<&'a str>], reset: &'a str) -> Vec<Cycle<'a>> {
    let (mut rng, mut cycles, mut next) = (Rng::new(1), Vec::new(), None);
    for _ in 0..3_000 {
        let state = next.unwrap_or(reset);
        let own = rows.iter().map(Vec::as_slice).filter(|row| [state, "*"].contains(&row[1]));
        let own: Vec<_> = own.collect();
        let is_first = next.take().is_none();
        let Some(chosen) = rng.pick(&own) else { continue };
        let mut fill = |bit| if bit == '-' { ['0', '1'][rng.below(2)] } else { bit };
        let input: String = chosen[0].chars().map(&mut fill).collect();
        let rows: Vec<_> = own.into_iter().filter(|row| fits(row[0], &input)).collect();
        next = rows.iter().map(|row| row[2]).find(|&to| to != "*");
        cycles.push(Cycle { is_first, state, input, rows });
    }
    cycles
}

/// Encodes the KISS2 `table`, and checks the Verilog, Yosys's netlist of it and the PLA against the
/// table. Says whether a state got several codes.
fn check_exports(table: &str, setting: &str) -> bool {
    let sandbox = Sandbox::new();
    sandbox.write("m.kiss2", table);
    let settings = ["problem.instance=m.kiss2", "stop.evaluations=100_000", setting];
    let solution = run(&sandbox, "best", &settings)["front"][0]["solution"].take();
    let codes: BTreeMap<String, Vec<String>> = serde_json::from_value(solution).unwrap();

    let lines = table.lines().map(|line| line.split_whitespace().collect::<Vec<_>>());
    let rows: Vec<_> =
        lines.clone().filter(|row| row.len() == 4 && !row[0].starts_with(['.', '#'])).collect();
    let declared = lines.clone().find(|line| line.first() == Some(&".r")).map(|line| line[1]);
    let first_named = rows[0][1..3].iter().copied().find(|&name| name != "*");
    let cycles = walk(&rows, declared.or(first_named).unwrap());

    let bits = codes.values().next().unwrap()[0].len();
    sandbox.write("run/solutions/bench.v", test_bench(&cycles, bits, rows[0][3].len()));
    let script = "read_verilog 1.v; synth; check -assert; select -assert-none t:*LATCH*; \
        write_verilog -noattr netlist.v";
    assert_eq!(tool(&sandbox, "yosys", &["-q", "-p", script]), "");
    let statistics = tool(&sandbox, "berkeley-abc", &["-c", "read_pla 1.pla; strash; print_stats"]);
    assert!(statistics.contains("and ="), "{statistics}");
    let pla = sandbox.read("run/solutions/1.pla");

    for design in ["1.v", "netlist.v"] {
        tool(&sandbox, "iverilog", &["-o", "bench", "bench.v", design]);
        let trace = tool(&sandbox, "vvp", &["bench"]);
        assert_eq!(trace.lines().count(), cycles.len());
        for (cycle, line) in cycles.iter().zip(trace.lines()) {
            let [present, output, next] = line.split(' ').collect::<Vec<_>>()[..] else { panic!() };
            let is_code_of = |state: &str, code: &str| codes[state].iter().any(|own| own == code);
            assert!(is_code_of(cycle.state, present), "{design}: {line} in {}", cycle.state);
            for row in &cycle.rows {
                assert!(fits(row[3], output), "{design}: {line} against {row:?}");
                assert!(row[2] == "*" || is_code_of(row[2], next), "{design}: {line}, {row:?}");
            }
            let (asked, answer) = (format!("{}{present}", cycle.input), format!("{next}{output}"));
            let cubes = pla.lines().filter_map(|row| row.split_once(' '));
            let applying: Vec<_> = cubes.filter(|(cube, _)| fits(cube, &asked)).collect();
            if pla.contains(".type f\n") {
                let is_one =
                    |at: usize| applying.iter().any(|(_, cube)| cube.as_bytes()[at] == b'1');
                assert!(
                    answer.bytes().enumerate().all(|(at, bit)| is_one(at) == (bit == b'1')),
                    "PLA: {line}"
                );
                continue;
            }
            assert_eq!(applying.len(), cycle.rows.len());
            assert!(applying.iter().all(|(_, cube)| fits(cube, &answer)), "PLA: {line}");
        }
    }
    codes.values().any(|codes| codes.len() > 1)
}

/// Drives the machine through `cycles`, and prints the state, the outputs and the next state.
fn test_bench(cycles: &[Cycle], bits: usize, outputs: usize) -> String {
    let inputs = cycles[0].input.len();
    let step =
        |cycle: &Cycle| format!("step({}, {inputs}'b{});\n", u8::from(cycle.is_first), cycle.input);
    format!(
        "module bench;
           reg clk = 0, rst; reg [{inputs}-1:0] in; wire [{outputs}-1:0] out; wire [{bits}-1:0] state;
           fsm_m machine(.clk(clk), .rst(rst), .in(in), .out(out), .state(state));
           task step(input first, input [{inputs}-1:0] value); begin
             in = value;
             if (first) begin rst = 1; #1 clk = 1; #1 clk = 0; end
             rst = 0; #1 $write(\"%b %b \", state, out); clk = 1; #1 clk = 0; $display(\"%b\", state);
           end endtask
           initial begin #1; {} end
         endmodule",
        cycles.iter().map(step).collect::<String>()
    )
}
