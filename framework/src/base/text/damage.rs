//! Damages files at random, for the tests which show that a reader refuses them without a panic.

use crate::base::random::Rng;

/// What troubles a reader of any format.
const PIECES: [&str; 16] = [
    "",
    "",
    " ",
    "\n",
    ",",
    ";",
    "\"",
    "#",
    ".",
    "-",
    "-1",
    "0",
    "7",
    "1e999",
    "é",
    "99999999999999999999",
];

/// `content` with one to three short stretches replaced: by nothing, by text from elsewhere in it, by
/// a troublesome piece, or by one of the format's own `words`. A character may be cut in two.
pub fn damaged(content: &str, words: &[&str], rng: &mut Rng) -> Vec<u8> {
    let (whole, mut bytes) = (content.as_bytes(), content.as_bytes().to_vec());
    for _ in 0..=rng.below(3) {
        let new = match rng.below(5) {
            0 => {
                let from = rng.below(whole.len() + 1);
                &whole[from..whole.len().min(from + rng.below(30))]
            }
            1 | 2 if !words.is_empty() => words[rng.below(words.len())].as_bytes(),
            _ => PIECES[rng.below(PIECES.len())].as_bytes(),
        };
        let at = rng.below(bytes.len() + 1);
        // Replacing a whole word often leaves the syntax sound, and so reaches further into a reader.
        let (start, end) = if rng.chance(0.5) {
            let in_word = |byte: &&u8| byte.is_ascii_alphanumeric();
            let before = bytes[..at].iter().rev().take_while(in_word).count();
            (at - before, at + bytes[at..].iter().take_while(in_word).count())
        } else {
            (at, bytes.len().min(at + rng.below(4).pow(2)))
        };
        bytes.splice(start..end, new.iter().copied());
    }
    bytes
}

/// As [`damaged`], for a reader of strings.
pub fn damaged_text(content: &str, words: &[&str], rng: &mut Rng) -> String {
    String::from_utf8_lossy(&damaged(content, words, rng)).into_owned()
}
