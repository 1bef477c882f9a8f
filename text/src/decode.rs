//! Turns the bytes of a file, as editors and spreadsheets save them, into a string.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// The text of a file.
pub(crate) struct Decoded {
    pub(crate) content: String,
    /// In a file that mixes UTF-8 with Windows-1252, the first line of the latter, from 1.
    pub(crate) mixed_from: Option<usize>,
}

pub(crate) fn decode(bytes: Vec<u8>) -> Result<Decoded> {
    if bytes.starts_with(&[0xd0, 0xcf, 0x11, 0xe0]) {
        let error = Error::input("this is an old `.xls` workbook, or one with a password");
        return Err(error.help("save it as `.xlsx` with no password, or as CSV"));
    }
    let marked =
        Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|found| (found, 0)));
    let uniform = |content| Decoded { content, mixed_from: None };
    let decoded = match marked {
        Some((encoding, mark)) if encoding == UTF_8 => word_by_word(&bytes[mark..], true),
        Some((encoding, mark)) => {
            let content =
                encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            let damaged = || {
                let name = encoding.name();
                Error::input(format!("the file starts as {name} and is damaged further on"))
            };
            uniform(content.ok_or_else(damaged)?.into_owned())
        }
        None => String::from_utf8(bytes)
            .map_or_else(|other| word_by_word(other.as_bytes(), false), uniform),
    };
    if decoded.content.contains('\0') {
        return Err(
            Error::input("this is not a text file").help("unpack it, or save it as UTF-8 text")
        );
    }
    Ok(decoded)
}

/// Reads each word as UTF-8 if it can be, and else as Windows-1252, since files that are pasted
/// together have both. A whole word of Windows-1252 is hardly ever valid UTF-8; two letters may be.
fn word_by_word(bytes: &[u8], mut has_utf8: bool) -> Decoded {
    let (mut content, mut first_legacy) = (String::with_capacity(bytes.len()), None);
    for word in bytes.split_inclusive(|byte| byte.is_ascii() && !byte.is_ascii_alphanumeric()) {
        if let Ok(word) = str::from_utf8(word) {
            has_utf8 |= !word.is_ascii();
            content.push_str(word);
        } else {
            first_legacy.get_or_insert(content.len());
            content.push_str(&WINDOWS_1252.decode_without_bom_handling(word).0);
        }
    }
    let line = |offset| unify_line_ends(content[..offset].to_owned()).matches('\n').count() + 1;
    Decoded { mixed_from: first_legacy.filter(|_| has_utf8).map(line), content }
}

/// Our formats are mostly ASCII, so UTF-16 shows as a zero in every second byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |first| {
        start.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > start.len()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (false, true) => Some(UTF_16LE),
        (true, false) => Some(UTF_16BE),
        _ => None,
    }
}

pub(crate) fn unify_line_ends(content: String) -> String {
    if content.contains('\r') { content.replace("\r\n", "\n").replace('\r', "\n") } else { content }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn mixed_encodings_are_read_right_and_noticed() {
        for (bytes, content, mixed_from) in [
            (&b"Zo\xc3\xab,1\r\nZo\xeb,2"[..], "Zoë,1\r\nZoë,2", Some(2)),
            (b"Zo\xeb;\xce\xa9mega", "Zoë;Ωmega", Some(1)),
            (b"\xef\xbb\xbfname\n\nZo\xeb", "name\n\nZoë", Some(3)),
            (b"\xef\xbb\xbfZo\xc3\xab", "Zoë", None),
            // The last two bytes are valid UTF-8 by chance.
            (b"Zo\xeb \x84Fu\xdf\x93", "Zoë „Fuß“", None),
        ] {
            let decoded = decode(bytes.to_vec()).unwrap();
            assert_eq!((decoded.content.as_str(), decoded.mixed_from), (content, mixed_from));
        }
    }
}
