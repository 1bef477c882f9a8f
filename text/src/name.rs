//! One spelling for names that look the same.

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, is_nfc};

/// `name` in Unicode's composed form (NFC), in which `é` is one character however it was typed.
///
/// Pass every name through this before comparing it, but no path: a file system may tell the forms
/// apart. The cells of a [`Table`](super::Table) are in this form already.
pub fn normalised(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) { Cow::Borrowed(name) } else { name.nfc().collect() }
}
