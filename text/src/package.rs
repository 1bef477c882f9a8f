//! What `calamine` does not tell about a workbook, read from the XML in its archive (ECMA-376).

use std::collections::BTreeMap;
use std::io::{BufReader, Cursor};

use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

type Fallible<T> = Result<T, Box<dyn std::error::Error>>;

/// An element's attributes, by their names without a prefix.
type XmlAttributes = BTreeMap<String, String>;

pub(crate) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// The part that lists the sheets.
    workbook: String,
}

/// The first and the last of each run of hidden rows and of hidden columns, from 0.
#[derive(Default)]
pub(crate) struct HiddenCells {
    pub(crate) rows: Vec<[u32; 2]>,
    pub(crate) columns: Vec<[u32; 2]>,
}

fn is_set(attributes: &XmlAttributes, name: &str) -> bool {
    attributes.get(name).is_some_and(|value| value == "1" || value == "true")
}

impl<'a> Package<'a> {
    pub(crate) fn open(bytes: &'a [u8]) -> Fallible<Self> {
        let archive = ZipArchive::new(Cursor::new(bytes))?;
        let mut package = Self { archive, workbook: "xl/workbook.xml".to_owned() };
        let kind =
            "http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument";
        if let Ok(part) = package.look_up("_rels/.rels", "Relationship", ["Type", kind], "Target") {
            package.workbook = part.trim_start_matches('/').to_owned();
        }
        Ok(package)
    }

    /// Whether the workbook asks to be calculated when it is opened. Libraries that cannot
    /// calculate set this, and spreadsheets clear it when they save.
    pub(crate) fn awaits_calculation(&mut self) -> Fallible<bool> {
        let (mut awaits, workbook) = (false, self.workbook.clone());
        self.visit(&workbook, &["calcPr"], |_, found| awaits |= is_set(&found, "fullCalcOnLoad"))?;
        Ok(awaits)
    }

    pub(crate) fn hidden(&mut self, sheet: &str) -> Fallible<HiddenCells> {
        let workbook = self.workbook.clone();
        let id = self.look_up(&workbook, "sheet", ["name", sheet], "id")?;
        let links = workbook.replacen('/', "/_rels/", 1) + ".rels";
        let target = self.look_up(&links, "Relationship", ["Id", &id], "Target")?;
        let part = target.strip_prefix('/').map_or(format!("xl/{target}"), str::to_owned);
        let (mut hidden, mut row) = (HiddenCells::default(), 0);
        self.visit(&part, &["row", "col"], |element, found| {
            let index = |name| found.get(name)?.parse::<u32>().ok()?.checked_sub(1);
            let is_hidden = is_set(&found, "hidden");
            if element == "row" {
                row = index("r").unwrap_or(row);
                hidden.rows.extend(is_hidden.then_some([row; 2]));
                row = row.saturating_add(1);
            } else if is_hidden {
                hidden.columns.extend(index("min").zip(index("max")).map(<[_; 2]>::from));
            }
        })?;
        Ok(hidden)
    }

    /// The `wanted` attribute of the `element` whose `key` has the `value`.
    fn look_up(
        &mut self,
        part: &str,
        element: &str,
        [key, value]: [&str; 2],
        wanted: &str,
    ) -> Fallible<String> {
        let mut answer = None;
        self.visit(part, &[element], |_, mut found| {
            if found.get(key).is_some_and(|own| own == value) {
                answer = found.remove(wanted);
            }
        })?;
        Ok(answer.ok_or_else(|| format!("{part} has no `{value}`"))?)
    }

    fn visit(
        &mut self,
        part: &str,
        elements: &[&str],
        mut visit: impl FnMut(&str, XmlAttributes),
    ) -> Fallible<()> {
        // The names of parts ignore case, and some programs write them with backslashes.
        let is_part = |name: &str| name.replace('\\', "/").eq_ignore_ascii_case(part);
        let index =
            self.archive.file_names().position(|name| name.is_ok_and(|name| is_part(&name)));
        let file = self.archive.by_index(index.ok_or_else(|| format!("it has no {part}"))?)?;
        let (mut reader, mut buffer) = (Reader::from_reader(BufReader::new(file)), Vec::new());
        reader.config_mut().check_end_names = false;
        loop {
            match reader.read_event_into(&mut buffer)? {
                Event::Eof => return Ok(()),
                Event::Start(tag) | Event::Empty(tag)
                    if elements.contains(&tag.local_name().as_ref()) =>
                {
                    let mut found = XmlAttributes::new();
                    for attribute in tag.attributes() {
                        let attribute = attribute?;
                        let value = attribute.normalized_value(XmlVersion::Implicit1_0)?;
                        found.insert(attribute.key.local_name().as_ref().to_owned(), value.into());
                    }
                    visit(tag.local_name().as_ref(), found);
                }
                _ => {}
            }
            buffer.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hidden_rows_and_columns_are_found() {
        let mut package = Package::open(include_bytes!("../tests/hidden.xlsx")).unwrap();
        let hidden = package.hidden("R&D 2031").unwrap();
        assert_eq!((hidden.rows, hidden.columns), (vec![[2, 2]], vec![[2, 4]]));
    }

    #[test]
    fn the_list_of_sheets_may_have_another_name() {
        use std::io::{Read, Write};
        let mut usual = Package::open(include_bytes!("../tests/hidden.xlsx")).unwrap().archive;
        let mut renamed = zip::ZipWriter::new(Cursor::new(Vec::new()));
        let rename = |text: &str| text.replace("workbook.xml", "workbook2.xml");
        for index in 0..usual.len() {
            let (mut part, mut content) = (usual.by_index(index).unwrap(), String::new());
            part.read_to_string(&mut content).unwrap();
            let options = zip::write::SimpleFileOptions::default();
            renamed.start_file(rename(&part.name().unwrap()), options).unwrap();
            renamed.write_all(rename(&content).as_bytes()).unwrap();
        }
        let bytes = renamed.finish().unwrap().into_inner();
        crate::workbook::read("a.xlsx".as_ref(), &bytes, None, &[]).unwrap();
        assert_eq!(Package::open(&bytes).unwrap().hidden("R&D 2031").unwrap().rows, [[2, 2]]);
    }
}
