//! Turns the bytes of a file, as editors and spreadsheets save them, into a string.

use std::collections::BTreeSet;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::{Error, Result};

pub(crate) fn decode(bytes: Vec<u8>) -> Result<String> {
    if bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        let error = Error::input("this is an old `.xls` workbook, or one with a password");
        return Err(error.help("save it as `.xlsx` with no password, or as CSV"));
    }
    let content = String::from_utf8(bytes).or_else(|other| not_utf8(other.as_bytes()))?;
    if content.contains('\0') {
        return Err(
            Error::input("this is not a text file").help("unpack it, or save it as UTF-8 text")
        );
    }
    Ok(content)
}

fn not_utf8(bytes: &[u8]) -> Result<String> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    // So few letters fit several Latin code pages, and the hint of a country makes it the Western one.
    let letters = BTreeSet::from_iter(bytes.iter().filter(|byte| !byte.is_ascii()));
    let country = (letters.len() <= 3).then_some(&b"fr"[..]);
    // A byte-order mark overrules the guess.
    match Encoding::decode(detector.guess(country, Utf8Detection::Deny), bytes) {
        (content, _, false) => Ok(content.into_owned()),
        (_, encoding, true) => {
            let cause = format!("the file starts as {} and is damaged further on", encoding.name());
            Err(Error::input(cause).help("save it as UTF-8 text"))
        }
    }
}

pub(crate) fn unify_line_ends(content: String) -> String {
    if content.contains('\r') { content.replace("\r\n", "\n").replace('\r', "\n") } else { content }
}
