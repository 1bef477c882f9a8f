//! The LaTeX tables, through LaTeX.

use std::process::Command;

use heurikit_lab::report::{Cell, Table};

use super::small;

#[test]
#[ignore = "needs pdflatex, with booktabs"]
fn the_tables_compile_and_fit_the_page_whatever_the_names_hold() {
    let sandbox = small();
    let names = ["(μ+λ)-ES, σ² ≤ ½", "[Łódź] São_Paulo 100% & $", "*Москва 東京 🐜"];
    let entries = names.map(|name| format!("{{ name = '{name}', algorithm = 'nsga2' }}"));
    let algorithms = format!("bench.algorithms=[{}]", entries.join(", "));
    sandbox.ok(&["bench", "small.toml", "--out", "out", "--set", &algorithms]);
    let long = "a genetic algorithm with a name_that_is=far,longer,than,any,column,could,ever,be";
    let eight = format!(
        "bench.algorithms=[{{ name = '{long}', algorithm = 'nsga2', sweep.algorithm.mutation.probability = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8] }}]"
    );
    // With as many instances as algorithms, each algorithm has a column.
    let cities = "bench.sweep.problem.generate.cities=[5, 6, 7, 8, 9, 10, 11, 12]";
    let quick =
        ["--set", "stop.evaluations=20", "--set", "bench.indicators=['igd']", "--set", cities];
    sandbox.ok(&[&["bench", "small.toml", "--out", "wide", "--set", &eight], &quick[..]].concat());
    // Latin, Greek, Cyrillic, punctuation and mathematics, each character alone.
    let mut all = Table::new(["character"]);
    for character in ('\0'..'\u{500}').chain('\u{1e00}'..'\u{2300}').chain('ﬀ'..='ﬆ') {
        all.row([Cell::text(character).best(true)]);
    }
    sandbox.write("out/tables/all.tex", all.latex());

    let files =
        ["out", "wide"].map(|folder| sandbox.path(folder).join("tables").read_dir().unwrap());
    let inputs: Vec<String> = (files.into_iter().flatten().map(|file| file.unwrap().path()))
        .filter(|path| path.extension().is_some_and(|extension| extension == "tex"))
        .map(|path| format!("\\input{{{}}}\\par\n", path.display()))
        .collect();
    assert!(inputs.len() > 10);
    let wrapped = r"\begin{table}\centering\caption{A}\input{wide/tables/igd-ranks}\end{table}\mbox{\input{out/tables/hypervolume}}";
    for size in ["10pt", "11pt", "12pt"] {
        let preamble =
            format!(r"\documentclass[{size}]{{article}}\usepackage{{booktabs}}\begin{{document}}");
        sandbox.write(
            "paper.tex",
            format!("{preamble}\n{}\\noindent{wrapped}\\end{{document}}\n", inputs.concat()),
        );
        let mut latex = Command::new("pdflatex");
        latex.args(["-halt-on-error", "-interaction=nonstopmode", "-draftmode", "paper.tex"]);
        let output = latex.current_dir(sandbox.path("")).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
        let log = std::fs::read(sandbox.path("paper.log")).unwrap();
        let log = String::from_utf8_lossy(&log);
        for fault in ["Missing character", "Overfull", "too large"] {
            assert_eq!(log.find(fault).map(|at| format!("{:.600}", &log[at..])), None, "{size}");
        }
    }
    assert!(sandbox.read("out/tables/hypervolume.tex").contains("Holm's correction"));
    assert!(sandbox.read("out/tables/effort.tex").contains(r"($\mu$+$\lambda$)-"));
}
