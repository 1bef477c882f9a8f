//! The forms in which names and the titles of columns are compared.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// `name` in Unicode's composed form (NFC), in which `é` is one character however it was typed.
///
/// Pass every name through this before comparing it, but no path: a file system may tell the forms
/// apart. The cells of a [`Table`](super::Table) are in this form already.
pub fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { Cow::Borrowed(name) } else { name.nfc().collect() }
}

/// `name` in lower case and with single spaces, so that neither tells two names apart.
pub fn folded(name: &str) -> String {
    normalised(name).split_whitespace().collect::<Vec<_>>().join(" ").to_lowercase()
}

/// The letters and digits of a title, in lower case: `Delay (ms)` and `delay_ms` have the same.
pub fn letters(title: &str) -> String {
    normalised(title).chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The words of a title, in lower case: `OriginID` and `origin_id` have the same.
pub fn title_words(title: &str) -> Vec<String> {
    let mut spaced = String::new();
    for letter in title.chars() {
        if letter.is_uppercase() && spaced.ends_with(char::is_lowercase) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphanumeric() { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
