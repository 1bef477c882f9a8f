//! Text as LaTeX that compiles with no package, under any engine and font encoding.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Takes the code point and the character of what plain LaTeX cannot set. A document whose fonts
/// have the character may define it to be the second.
const FALLBACK: &str = r"\unicodechar";

/// `latex`, after the definition that it needs, if it does.
pub(super) fn with_definitions(latex: String) -> String {
    if !latex.contains(FALLBACK) {
        return latex;
    }
    format!("\\providecommand{{{FALLBACK}}}[2]{{[U+#1]}}%\n{latex}")
}

pub(super) fn text(text: &str) -> String {
    text.nfc().map(|c| spelt(c).or_else(|| decomposed(c)).unwrap_or_else(|| fallback(c))).collect()
}

/// A little more than the width of `text` in Computer Modern, in ems.
pub(super) fn width(text: &str) -> f64 {
    let of = |character: char| match character {
        'i' | 'j' | 'l' | '.' | ',' | ';' | ':' | '[' | ']' | '!' | '\'' => 0.3,
        'f' | 'r' | 's' | 't' | 'I' | '(' | ')' | '-' | ' ' => 0.39,
        '0'..='9' | 'a' | 'c' | 'e' | 'g' | 'o' | 'z' | '/' | '†' | '–' => 0.5,
        'm' | 'w' | '%' => 0.84,
        'M' | 'W' => 1.03,
        'a'..='z' | '_' => 0.56,
        _ if character.is_ascii() || in_maths(character).is_some() => 0.79,
        _ if spelt(character).is_some() => 1.2,
        _ if decomposed(character).is_some() => {
            0.9 * std::iter::once(character).nfkd().filter(|&it| !is_combining_mark(it)).count()
                as f64
        }
        _ => 4.9,
    };
    text.nfc().map(of).sum()
}

fn fallback(character: char) -> String {
    format!("{FALLBACK}{{{:04X}}}{{{character}}}", u32::from(character))
}

/// A character that LaTeX has a spelling for.
fn spelt(character: char) -> Option<String> {
    Some(match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        '\u{a0}' => "~".to_owned(),
        _ if character.is_control() || character.is_whitespace() => " ".to_owned(),
        _ if let Some(text) = in_text(character) => text.to_owned(),
        _ if let Some(formula) = in_maths(character) => format!("${formula}$"),
        _ if let Some(latin) = like_latin(character) => latin.to_string(),
        _ => character.is_ascii().then(|| character.to_string())?,
    })
}

/// A letter with accents, a raised or lowered digit, or a variant such as a ligature, from its parts.
fn decomposed(character: char) -> Option<String> {
    let mut latex: Vec<String> = Vec::new();
    for part in std::iter::once(character).nfkd() {
        let spelling = match is_combining_mark(part) {
            true => format!("\\{}{{{}}}", accent(part)?, latex.pop()?),
            false => spelt(part)?,
        };
        latex.push(spelling);
    }
    let latex = latex.concat();
    Some(match character {
        '¹' | '²' | '³' | '⁰'..='ⁿ' => format!("\\textsuperscript{{{latex}}}"),
        '₀'..='ₜ' | 'ᵢ'..='ᵪ' => format!("\\textsubscript{{{latex}}}"),
        _ => latex,
    })
}

fn accent(mark: char) -> Option<char> {
    Some(match mark {
        '\u{300}' => '`',
        '\u{301}' => '\'',
        '\u{302}' => '^',
        '\u{303}' => '~',
        '\u{304}' => '=',
        '\u{306}' => 'u',
        '\u{307}' => '.',
        '\u{308}' => '"',
        '\u{30a}' => 'r',
        '\u{30b}' => 'H',
        '\u{30c}' => 'v',
        '\u{323}' => 'd',
        // The default fonts have no comma below and no ogonek; the cedilla is nearest.
        '\u{326}'..='\u{328}' => 'c',
        '\u{331}' => 'b',
        _ => return None,
    })
}

#[rustfmt::skip]
fn in_text(character: char) -> Option<&'static str> {
    Some(match character {
        '\\' => r"\textbackslash{}", '~' => r"\textasciitilde{}", '^' => r"\textasciicircum{}",
        '|' => r"\textbar{}", '"' | '”' => "{''}", '“' => "{``}", '‘' | '`' => "{`}", '’' => "{'}",
        '–' => "--", '—' => "---", '‐' | '‑' => "-", '…' => r"\dots{}", '⁄' => "/",
        'ß' => r"\ss{}", 'æ' => r"\ae{}", 'Æ' => r"\AE{}", 'œ' => r"\oe{}", 'Œ' => r"\OE{}",
        'ø' => r"\o{}", 'Ø' => r"\O{}", 'ł' => r"\l{}", 'Ł' => r"\L{}", 'ı' => r"\i{}",
        '§' => r"\S{}", '¶' => r"\P{}", '£' => r"\pounds{}", '€' => r"\texteuro{}",
        '©' => r"\copyright{}", '¡' => "{!`}", '¿' => "{?`}",
        _ => return None,
    })
}

#[rustfmt::skip]
fn in_maths(character: char) -> Option<&'static str> {
    Some(match character {
        'α' => r"\alpha", 'β' => r"\beta", 'γ' => r"\gamma", 'δ' => r"\delta",
        'ε' => r"\varepsilon", 'ϵ' => r"\epsilon", 'ζ' => r"\zeta", 'η' => r"\eta",
        'θ' => r"\theta", 'ϑ' => r"\vartheta", 'ι' => r"\iota", 'κ' => r"\kappa",
        'λ' => r"\lambda", 'μ' => r"\mu", 'ν' => r"\nu", 'ξ' => r"\xi", 'ο' => "o", 'π' => r"\pi",
        'ρ' => r"\rho", 'σ' => r"\sigma", 'ς' => r"\varsigma", 'τ' => r"\tau", 'υ' => r"\upsilon",
        'φ' => r"\varphi", 'ϕ' => r"\phi", 'χ' => r"\chi", 'ψ' => r"\psi", 'ω' => r"\omega",
        'Γ' => r"\Gamma", 'Δ' | '∆' => r"\Delta", 'Θ' => r"\Theta", 'Λ' => r"\Lambda",
        'Ξ' => r"\Xi", 'Π' => r"\Pi", 'Σ' => r"\Sigma", 'Υ' => r"\Upsilon", 'Φ' => r"\Phi",
        'Ψ' => r"\Psi", 'Ω' => r"\Omega",
        '<' => "<", '>' => ">", '−' => "-", '±' => r"\pm", '×' => r"\times", '÷' => r"\div",
        '·' | '⋅' => r"\cdot", '•' => r"\bullet", '°' => r"^\circ", '′' => "'", '†' => r"\dagger",
        '≈' => r"\approx", '≠' => r"\neq", '≤' => r"\leq", '≥' => r"\geq", '∼' => r"\sim",
        '∞' => r"\infty", '√' => r"\surd", '∂' => r"\partial", '∇' => r"\nabla", '∑' => r"\sum",
        '∈' => r"\in", 'ℓ' => r"\ell", '→' => r"\rightarrow", '←' => r"\leftarrow",
        '↔' => r"\leftrightarrow", '↑' => r"\uparrow", '↓' => r"\downarrow",
        _ => return None,
    })
}

/// The Greek capitals that LaTeX has no name for, since they look like Latin ones.
fn like_latin(character: char) -> Option<char> {
    let mut pairs = "ΑΒΕΖΗΙΚΜΝΟΡΤΧ".chars().zip("ABEZHIKMNOPTX".chars());
    pairs.find(|(greek, _)| *greek == character).map(|(_, latin)| latin)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_of_any_script_are_spelt_out() {
        assert_eq!(
            text("(µ+λ) σ² x₁"),
            r"($\mu$+$\lambda$) $\sigma$\textsuperscript{2} x\textsubscript{1}"
        );
        assert_eq!(text("Jose\u{301} Łódź"), r"Jos\'{e} \L{}\'{o}d\'{z}");
        assert_eq!(with_definitions(text("a")), "a");
        let defined = "\\providecommand{\\unicodechar}[2]{[U+#1]}%\n\\unicodechar{6771}{東}";
        assert_eq!(with_definitions(text("東")), defined);
    }
}
