//! The files of logic synthesis: machines and codes in, codes and logic out.

pub(crate) mod codes;
pub(crate) mod kiss2;
pub(crate) mod pla;
pub(crate) mod verilog;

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
