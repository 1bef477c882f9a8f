//! Patterns with `*` and `?`, for the files of instances and the names of figures.

use std::path::{Path, PathBuf};

use glob::Pattern;

/// A pattern in which `*` is any characters and `?` is one. Brackets stand for themselves, since
/// the names of files and of swept variants hold them.
fn compiled(pattern: &str) -> Pattern {
    let mut symbols: Vec<char> = pattern.chars().collect();
    symbols.dedup_by(|a, b| (*a, *b) == ('*', '*'));
    let plain = String::from_iter(symbols).replace('[', "[[]");
    Pattern::new(&plain).unwrap_or_default()
}

/// Whether `text` matches `pattern`.
pub(super) fn matches(pattern: &str, text: &str) -> bool {
    compiled(pattern).matches(text)
}

/// The files that match `pattern`, in which any part may hold wildcards, with `b2` before `b10`.
/// Wildcards skip hidden files, and a part that exists as it is written has none.
pub(super) fn files(pattern: &Path) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];
    for part in pattern.components() {
        let name = part.as_os_str().to_string_lossy();
        let wildcards = compiled(&name);
        let children = |folder: &PathBuf| {
            if !name.contains(['*', '?']) || folder.join(part).exists() {
                return vec![folder.join(part)];
            }
            let fits = |child: &str| !child.starts_with('.') && wildcards.matches(child);
            let entries = folder.read_dir().into_iter().flatten().flatten();
            let entries = entries.filter(|entry| fits(&entry.file_name().to_string_lossy()));
            entries.map(|entry| entry.path()).collect()
        };
        found = found.iter().flat_map(children).collect();
    }
    found.retain(|path| path.is_file());
    found.sort_by_cached_key(|path| (natural_key(&path.to_string_lossy()), path.clone()));
    found
}

/// `text` with its numbers padded, so that they sort by value.
fn natural_key(text: &str) -> Vec<u8> {
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padding =
        |run: &[u8]| if run[0].is_ascii_digit() { 20_usize.saturating_sub(run.len()) } else { 0 };
    runs.flat_map(|run| std::iter::repeat_n(b'0', padding(run)).chain(run.iter().copied()))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wildcards_match_as_in_a_shell() {
        for (pattern, text) in [
            ("*", ""),
            ("a*b*c", "abxbc"),
            ("é?.tim", "éß.tim"),
            ("**a", "a"),
            ("k=[1, 2]*", "k=[1, 2]/b"),
        ] {
            assert!(matches(pattern, text), "{pattern} {text}");
        }
        for (pattern, text) in
            [("?", ""), ("a*b", "abc"), ("*.tim", "a.tim.bak"), ("", "a"), ("[ab]", "a")]
        {
            assert!(!matches(pattern, text), "{pattern} {text}");
        }
    }

    #[test]
    fn files_come_in_natural_order_without_hidden_ones() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(folder.path().join("set/folder.stp")).unwrap();
        for name in ["b10.stp", "b2.stp", "._b2.stp", "b1.txt"] {
            std::fs::write(folder.path().join("set").join(name), "").unwrap();
        }
        let expected = ["set/b2.stp", "set/b10.stp"].map(|name| folder.path().join(name));
        assert_eq!(files(&folder.path().join("s*/*.stp")), expected);
    }
}
