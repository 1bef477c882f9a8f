use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::CsvWriter;

const ROOM: &[&str] = &["room", "room name"];
const AREA: &[&str] = &["area"];

fn rooms(content: &str) -> Result<Vec<(String, f64)>> {
    let text = Text::new("rooms.csv", content);
    let table = Table::read(&text, &[ROOM, AREA])?;
    let (room, area) = (table.column(ROOM)?, table.column(AREA)?);
    table.rows().map(|row| Ok((row.text(room)?.to_owned(), row.number(area)?))).collect()
}

#[test]
fn every_way_to_save_a_table_reads_alike() {
    for content in [
        "room,area\n\"Hall, east\",1.5\nLab,1200",
        "Rooms, 2025;;\n;;\n ROOM_NAME ; Area ;\r\nHall, east;1,5;\r\n;;\r\nLab;1.200,0;\r\n",
        "sep=|\nroom|area\nHall, east|1,5\nLab|1,200.0\n",
        "Room\n\narea\troom\n1.5\tHall, east\n\n1.2e3\tLab\n",
        "room, area\n \"Hall, east\" , \"1,5\"\nLab, 1200\n",
    ] {
        let expected = [("Hall, east".to_owned(), 1.5), ("Lab".to_owned(), 1200.0)];
        assert_eq!(rooms(content).unwrap(), expected, "{content}");
    }
}

#[test]
fn faults_name_their_place() {
    for (content, expected) in [
        ("", "rooms.csv: the file is empty"),
        ("Title\nroom,size\nA,1", "rooms.csv:2: the header has no `area` column"),
        ("room,area,Area\nA,1,2", "rooms.csv:1: two columns are named `area`"),
        ("room,area\n\nA,1,5", "rooms.csv:3: the row has 3 cells and the header 2"),
        ("room,area\n\"A\nB\",1\nC,NaN", "rooms.csv:4: column `area`: expected a number"),
        ("room,area\n \n\nA,1\n\n\"B\"x,1", "rooms.csv:6: a quote opens here"),
        ("room,area\nA,\"1\"\",", "rooms.csv:2: a quote opens here"),
        ("room,area\nA", "rooms.csv:2: column `area`: the cell is empty"),
        ("room,area\n\"A,1\nB,2\n", "rooms.csv:2: a quote opens here"),
        ("room,area\n\"A,1\n\"B\",2\n", "rooms.csv:2: a quote opens here"),
        ("room,area\nA,\"1,200\"", "rooms.csv:2: column `area`: `1,200` may have"),
        ("room;area\nA;1.200\nB;0,5", "rooms.csv:2: column `area`: `1.200` may have"),
    ] {
        let message = rooms(content).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{content}: {message}");
    }
}

#[test]
fn a_name_has_one_spelling() {
    let read = rooms("room,area\nCafe\u{301},1\n\"Caf\u{e9}\",1").unwrap();
    assert_eq!(read[0], read[1]);
}

#[test]
fn other_cells_settle_a_doubtful_mark() {
    for content in ["room;area\nA;1.200\nB;0.5", "room\tarea\nA\t1,200\nB\t0,5"] {
        assert_eq!(rooms(content).unwrap()[0].1, 1.2, "{content}");
    }
}

#[test]
fn a_header_of_unknown_names_is_found_under_a_title() {
    for content in ["Front\nf1,f2\n1.5,2.5\n3.5,4.5", "Front\nf1;f2\n1,5;2,5\n3,5;4,5"] {
        let text = Text::new("front.csv", content);
        let table = Table::read(&text, &[]).unwrap();
        let columns: Vec<_> = table.columns().collect();
        assert_eq!(columns, [(Column(0), "f1"), (Column(1), "f2")]);
        assert_eq!(table.rows().last().unwrap().number(Column(1)).unwrap(), 4.5);
    }
}

#[test]
fn only_text_beyond_ascii_has_a_byte_order_mark() {
    for (name, expected) in [("Zoe", "Zoe\n"), ("Zoë", "\u{feff}Zoë\n")] {
        let mut csv = CsvWriter::new();
        csv.row([name]);
        assert_eq!(csv.finish(), expected);
    }
}

#[test]
fn totals_and_unused_columns_are_named() {
    let text = Text::new("in/rooms.csv", "room,area,floor,empty\nA,1,2\nTotal:,1\n");
    let mut table = Table::read(&text, &[ROOM]).unwrap();
    assert_eq!(table.drop_totals(|_| false), ["rooms.csv:3: left out the row `Total:`"]);
    assert_eq!(table.rows().len(), 1);
    let note = table.unused_columns([Column(0), Column(1)]).unwrap();
    assert_eq!(note, "rooms.csv: columns not used: `floor`");
}

#[test]
fn formulas_are_disarmed_and_numbers_are_not() {
    let mut csv = CsvWriter::new();
    csv.row(["=1+1", "-2e-3", "-2+3", " @x", "a;=b"]);
    assert_eq!(csv.finish(), "'=1+1,-2e-3,'-2+3,' @x,\"a;=b\"\n");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn what_is_written_is_read_back(name in "[a=+@',;\"é-][a=',;\"\n\t é-]{0,6}[a\"',]", area in -1e9..1e9) {
        let mut csv = CsvWriter::new();
        csv.row(["room", "area"]).cell(&name).cell(area).end_row();
        prop_assert_eq!(rooms(&csv.finish()).unwrap(), [(name, area)]);
    }

    #[test]
    fn no_text_panics(content in "(room|area|sep=|[,;\t\n\"'=.1é -]){0,40}") {
        let text = Text::new("rooms.csv", content.as_str());
        for error in [rooms(&content).err(), Table::read(&text, &[]).err()].iter().flatten() {
            prop_assert!(error.to_string().starts_with("rooms.csv"));
        }
    }
}
