//! Turns the bytes of a file, as editors and spreadsheets save them, into a string.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

pub(super) fn to_string(bytes: Vec<u8>) -> Result<String> {
    let marked =
        Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes).map(|found| (found, 0)));
    let content = match marked {
        Some((encoding, mark)) => encoding
            .decode_without_bom_handling_and_without_replacement(&bytes[mark..])
            .ok_or_else(|| {
                Error::input(format!(
                    "the file starts as {} and is damaged further on",
                    encoding.name()
                ))
            })?
            .into_owned(),
        None => String::from_utf8(bytes).unwrap_or_else(|other| {
            WINDOWS_1252.decode_without_bom_handling(other.as_bytes()).0.into_owned()
        }),
    };
    if content.contains('\0') {
        return Err(
            Error::input("this is not a text file").help("unpack it, or save it as UTF-8 text")
        );
    }
    Ok(content)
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

pub(super) fn unify_line_ends(content: String) -> String {
    if content.contains('\r') { content.replace("\r\n", "\n").replace('\r', "\n") } else { content }
}
