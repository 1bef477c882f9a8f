//! The files of logic synthesis: machines and codes in, codes and logic out.

pub(crate) mod codes;
pub(crate) mod kiss2;
pub(crate) mod pla;
pub(crate) mod verilog;

use heurikit_framework::Result;
use heurikit_text::{Line, Text};

/// Each line that says something, with its words up to a `#` comment. The first is never missing.
fn statements(text: &Text) -> impl Iterator<Item = (Line<'_>, Vec<&str>)> + Clone {
    text.lines().filter_map(|line| {
        let words: Vec<_> =
            line.text.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        (!words.is_empty()).then_some((line, words))
    })
}

/// Whether a statement opens with `directive`, in either case.
fn opens_with(words: &[&str], directive: &str) -> bool {
    words[0].eq_ignore_ascii_case(directive)
}

/// Refuses a file with several tables, each of which opens with `.start_kiss` or has its own `.i`.
fn check_one_machine(text: &Text) -> Result<()> {
    let is_blif = statements(text).any(|(_, words)| opens_with(&words, ".start_kiss"));
    let (mut machines, mut model, mut has_rows) = (Vec::new(), None, true);
    for (line, words) in statements(text) {
        if opens_with(&words, ".model") {
            model = words.get(1).copied();
        }
        let opens = if is_blif {
            opens_with(&words, ".start_kiss")
        } else {
            has_rows && opens_with(&words, ".i")
        };
        if opens {
            machines.push((line, model.take()));
        }
        has_rows = !opens && (has_rows || !words[0].starts_with('.'));
    }
    let [_, (second, _), ..] = machines[..] else { return Ok(()) };
    let named = machines.iter().take(10).map(|(line, model)| match model {
        Some(model) => format!("`{model:.40}` on line {}", line.number),
        None => format!("one on line {}", line.number),
    });
    let cause =
        format!("the file holds {} machines: {}", machines.len(), Vec::from_iter(named).join(", "));
    Err(second.error(cause).help("give each machine a file of its own"))
}
