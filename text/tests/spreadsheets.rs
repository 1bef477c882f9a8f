//! What spreadsheets put into a table besides its data.

use heurikit_text::{Label, Result, Roster, Table, Text};

/// Each room with its area, as `Hall 1.5`, and the notes.
fn rooms(text: &Text) -> Result<(Vec<String>, Vec<String>)> {
    let mut table = Table::read(text, &[&["room"], &["area"]])?;
    let (room, area) = (table.column(&["room"])?, table.column(&["area"])?);
    let notes = table.drop_totals(|row| row.optional_text(area).is_some());
    let rooms = table.rows().map(|row| Ok(format!("{} {}", row.text(room)?, row.number(area)?)));
    Ok((rooms.collect::<Result<_>>()?, notes))
}

fn csv(rows: &str) -> Result<(Vec<String>, Vec<String>)> {
    rooms(&Text::new("a.csv", format!("room;area\n{rows}")))
}

#[test]
fn grouped_digits_are_one_number() {
    for (cell, expected) in [
        ("1\u{a0}200", "1200"),
        ("12\u{202f}345\u{202f}678,5", "12345678.5"),
        ("1 200,125", "1200.125"),
        ("1 200.125", "1200.125"),
        ("1'200.5", "1200.5"),
        ("−1’200", "-1200"),
        ("12,00,000", "1200000"),
    ] {
        assert_eq!(csv(&format!("A;{cell}")).unwrap().0, [format!("A {expected}")]);
    }
    for cell in ["1 20", "1 2000", "1234 567", "0 200", "1,5 200", "1 200 3"] {
        assert!(csv(&format!("A;{cell}")).unwrap_err().message().contains("expected a number"));
    }
    let spaced = Text::new("a", " 1\u{a0}200  \"a b\" 3\u{a0}4").tab_separated();
    assert_eq!(spaced.content(), "1\u{a0}200\t\"a b\"\t3\t4\n");
}

#[test]
fn totals_are_left_out_wherever_they_stand() {
    for (rows, left_out) in [
        ("A;10\nB;20\nC;5\nTotal;35", 1),
        ("TOTAL:;35\nA;10\nB;20\nC;5", 1),
        ("A;10\nB;20\nEast total;30\nC;5\nSubtotal;5\nGrand Total;35", 3),
        ("A;10\nB;20\nC;5\nTotal area;35\nAverage;11,7", 2),
        ("A;10\nB;20\nC;5\n;35", 1),
        ("A;10\nB;20\nC;5\nSumme;", 1),
    ] {
        let (rooms, notes) = csv(rows).unwrap();
        assert_eq!(rooms, ["A 10", "B 20", "C 5"], "{rows}");
        assert_eq!(notes.len(), left_out, "{rows}");
    }
}

#[test]
fn data_that_is_called_total_stays() {
    let (rooms, notes) = csv("A;1\nB;2\nTotal Fitness;3\nC;9\nTotal;4").unwrap();
    assert_eq!(rooms.len(), 5);
    assert!(notes.len() == 1 && notes[0].starts_with("a.csv:6: the row `Total` is taken as data"));
}

#[test]
fn an_error_that_was_saved_as_csv_is_no_name() {
    for error in ["#N/A", "#REF!", "#NAME?", "#WERT!", "#NV", "Err:502"] {
        let fault = csv(&format!("A;1\n{error};2")).unwrap_err();
        assert!(fault.message().ends_with(&format!("cell A3 holds the error `{error}`")));
    }
    assert_eq!(csv("#1;1\n#A;2").unwrap().0, ["#1 1", "#A 2"]);
}

#[test]
fn a_thing_is_keyed_by_its_id_and_shown_by_its_name() {
    let text = Text::new("a.csv", "Room name,RoomID\nLab,7\nLab,8\nHall,9\n");
    let table = Table::read(&text, &[&["room"]]).unwrap();
    let (columns, mut roster) = (table.labels(&["room"]).unwrap(), Roster::default());
    assert!(table.rows().all(|row| roster.define(row.label(columns).unwrap()).is_some()));
    assert_eq!(roster.names(), ["Lab (7)", "Lab (8)", "Hall"]);
    assert_eq!(roster.define("hall".into()), None);
    for (name, found) in [("8", &[1][..]), ("lab (7)", &[0]), ("HALL", &[2]), ("Lab", &[0, 1])] {
        assert_eq!(roster.matches(name.into()), found);
    }
    assert!(roster.matches(Label { id: Some("9"), name: "Lab" }).is_empty());
}

#[test]
fn code_pages_are_told_apart() {
    use encoding_rs::{SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    for (encoding, names) in [
        (WINDOWS_1252, "Zoë"),
        (WINDOWS_1252, "Hélène"),
        (WINDOWS_1252, "Tromsø,Bodø,Gjøvik,Ålesund"),
        (WINDOWS_1252, "Málaga,A Coruña,São Paulo"),
        (WINDOWS_1252, "Tromsø,Malmö,Århus"),
        (WINDOWS_1252, "Genève,Zürich,Besançon,„Fuß“"),
        (WINDOWS_1252, "Hall,1\u{a0}200"),
        (WINDOWS_1252, "Oslo,59.9° N"),
        (WINDOWS_1250, "Łódź,Gdańsk,Białystok,Częstochowa"),
        (WINDOWS_1251, "Москва,Казань,Новгород"),
        (SHIFT_JIS, "東京,大阪,さいたま"),
    ] {
        let content = format!("name\n{names}\n");
        let text = Text::decode("a.csv", encoding.encode(&content).0.into()).unwrap();
        assert_eq!(text.content(), content);
    }
    let damaged = Text::decode("a.csv", b"\xef\xbb\xbfZo\xeb\n".to_vec()).unwrap_err();
    assert!(damaged.message().starts_with("the file starts as UTF-8"));
}

/// The two workbooks were written by XlsxWriter, which does not calculate.
#[cfg(feature = "xlsx")]
mod workbooks {
    use super::*;

    fn sheet(name: &str) -> Result<Text> {
        Text::read_sheet(format!("{}/tests/{name}", env!("CARGO_MANIFEST_DIR")), &["rooms"])
    }

    #[test]
    fn a_formula_that_was_never_calculated_is_not_zero() {
        let message = sheet("formulas.xlsx#Uncalculated").unwrap_err().to_string();
        assert!(message.contains("cell C2 has never been") && message.contains("and save it"));
        assert_eq!(rooms(&sheet("formulas.xlsx#Given").unwrap()).unwrap().0, ["Hall 0", "Lab 18"]);
    }

    #[test]
    fn an_error_is_named_by_its_cell_if_its_column_is_used() {
        let fault = rooms(&sheet("formulas.xlsx#Errors").unwrap()).unwrap_err();
        assert_eq!(fault.message(), "column `room`: cell C4 holds the error `#N/A`");
    }

    #[test]
    fn a_number_that_is_stored_as_text_may_have_a_thousands_mark() {
        let fault = rooms(&sheet("formulas.xlsx#Typed").unwrap()).unwrap_err().to_string();
        assert!(fault.contains("Typed:4: column `area`: `1.500` may have"), "{fault}");
    }

    #[test]
    fn a_hidden_sheet_is_read_only_by_name() {
        assert_eq!(rooms(&sheet("hidden.xlsx").unwrap()).unwrap().0, ["Hall 2", "Lab 3"]);
        assert_eq!(rooms(&sheet("hidden.xlsx#Rooms").unwrap()).unwrap().0, ["Old hall 1"]);
    }
}
