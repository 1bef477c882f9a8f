//! The LaTeX tables, through LaTeX.

use std::process::Command;

use heurikit_lab::report::{Cell, Table};

use super::small;

#[test]
#[ignore = "needs pdflatex, with booktabs"]
fn the_tables_compile_whatever_the_names_hold() {
    let sandbox = small();
    let names = ["(μ+λ)-ES, σ² ≤ ½", "[Łódź] São_Paulo 100% & $", "*Москва 東京 🐜"];
    let entries = names.map(|name| format!("{{ name = '{name}', algorithm = 'nsga2' }}"));
    let algorithms = format!("bench.algorithms=[{}]", entries.join(", "));
    sandbox.ok(&["bench", "small.toml", "--out", "out", "--set", &algorithms]);
    // Latin, Greek, Cyrillic, punctuation and mathematics, each character alone.
    let mut all = Table::new(["character"]);
    for character in ('\0'..'\u{500}').chain('\u{1e00}'..'\u{2300}').chain('ﬀ'..='ﬆ') {
        all.row([Cell::text(character).best(true)]);
    }
    sandbox.write("out/tables/all.tex", all.latex());

    let files = sandbox.path("out/tables").read_dir().unwrap().map(|file| file.unwrap().path());
    let inputs: Vec<String> = files
        .filter(|path| path.extension().is_some_and(|extension| extension == "tex"))
        .map(|path| format!("\\setbox0=\\hbox{{\\input{{{}}}}}\n", path.display()))
        .collect();
    assert!(inputs.len() > 5);
    let preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}";
    let shown = r"\input{out/tables/effort.tex}\end{document}";
    sandbox.write("paper.tex", format!("{preamble}\n{}{shown}\n", inputs.concat()));
    let mut latex = Command::new("pdflatex");
    latex.args(["-halt-on-error", "-interaction=nonstopmode", "paper.tex"]);
    let output = latex.current_dir(sandbox.path("")).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    let log = std::fs::read(sandbox.path("paper.log")).unwrap();
    assert!(!String::from_utf8_lossy(&log).contains("Missing character"));
    assert!(sandbox.read("out/tables/effort.tex").contains(r"($\mu$+$\lambda$)-ES"));
}
