use heurikit_framework::text::{Text, damaged};
use heurikit_framework::{Result, Rng};

use super::read_tour;
use crate::instance::LengthObjective;

const SQUARE: &str = "NAME: square\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 3\n3 4 3\n4 4 0\nEOF\n";
const MATRIX: &str = "TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n12 13 14\n23 24\n34\n";
const TOUR: &str = "TYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n1\n3 2\n4\n-1\nEOF\n";

fn read_instance(text: &Text) -> Result<LengthObjective> {
    let mut source = super::instance::read_instance(text, true)?;
    Ok(source.objectives.remove(0).criterion(source.cities))
}

fn read(content: &str) -> Result<LengthObjective> {
    read_instance(&Text::new("test.tsp", content))
}

#[test]
fn each_weight_type_rounds_as_tsplib_does() {
    for (kind, a, b, expected) in [
        ("EUC_2D", "0 0", "2.5 0", 3),
        ("EUC_2D", "0 0", "2.49 0", 2),
        ("EUC_3D", "0 0 0", "2 3 6", 7),
        ("CEIL_2D", "0 0", "1 1", 2),
        ("MAN_2D", "0 0", "1.3 -1.3", 3),
        ("MAN_3D", "0 0 0", "1 2 3", 6),
        ("MAX_2D", "0 0", "1.5 -4.4", 4),
        ("MAX_3D", "0 0 0", "1 2 -6.5", 7),
        ("ATT", "0 0", "10 0", 4),
        ("ATT", "0 0", "30 10", 10),
        // A degree of the equator is 111.3 km, and 0.30 stands for 30 minutes.
        ("GEO", "0 0", "0 1", 112),
        ("GEO", "0 -0.30", "0 0.30", 112),
        ("XRAY1", "1 0 0", "359 1 1", 200),
        ("XRAY2", "0 0 0", "1 3 1", 200),
    ] {
        let criterion = read(&format!(
            "DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n1 {a}\n2 {b}"
        ))
        .unwrap();
        assert_eq!(criterion.metric.distance(0, 1), expected, "{kind} from {a} to {b}");
    }
}

#[test]
fn each_layout_gives_the_same_matrix() {
    for (layout, weights) in [
        ("FULL_MATRIX", "9 12 13 14 12 9 23 24 13 23 9 34 14 24 34 9"),
        ("UPPER_ROW", "12 13 14 23 24 34"),
        ("LOWER_ROW", "12 13 23 14 24 34"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("LOWER_COL", "12 13 14 23 24 34"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0 12 0 13 23 0 14 24 34 0"),
        ("UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34 0"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
    ] {
        let criterion =
            read(&MATRIX.replace("UPPER_ROW", layout).replace("12 13 14\n23 24\n34", weights))
                .unwrap();
        for (a, b) in (0..4).flat_map(|a| (0..4).map(move |b| (a, b))) {
            let expected = if a == b { 0 } else { 10 * a.min(b) + a.max(b) + 11 };
            assert_eq!(criterion.metric.distance(a, b), i64::from(expected), "{layout}");
        }
    }
}

#[test]
fn files_as_people_save_them_read_the_same() {
    let utf16: Vec<u8> =
        format!("\u{feff}{SQUARE}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let untidy =
        SQUARE.to_lowercase().replace(':', " : ").replace(' ', " \t").replace('\n', " \r\n\r\n");
    let legacy = [b"COMMENT: Gr\xf6tschel\n", SQUARE.as_bytes()].concat();
    for bytes in [utf16, untidy.into_bytes(), legacy, SQUARE.replace("EOF\n", "").into_bytes()] {
        let criterion = read_instance(&Text::decode("square.tsp", bytes).unwrap()).unwrap();
        assert_eq!([1, 2, 3].map(|city| criterion.metric.distance(0, city)), [3, 5, 4]);
    }
}

#[test]
fn faults_name_the_line_and_the_cause() {
    for (content, expected) in [
        (
            SQUARE.replace("4 4 0\nEOF\n", ""),
            "test.tsp:8: the NODE_COORD_SECTION ends after 3 of the 4",
        ),
        (SQUARE.replace("3 4 3", "3 4 x"), "test.tsp:8: expected a coordinate, found `x`"),
        (SQUARE.replace("3 4 3", "3 4 nan"), "test.tsp:8: expected a coordinate"),
        (SQUARE.replace("3 4 3", "3 4,5 3"), "test.tsp:8: expected a coordinate, found `4,5`"),
        (SQUARE.replace("3 4 3", "2 4 3"), "test.tsp:8: city 2 is listed twice"),
        (SQUARE.replace("EOF", "5 1 1"), "test.tsp:10: city 5 is not between"),
        (SQUARE.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "test.tsp:10: fixed edges"),
        (SQUARE.replace("TSP", "CVRP"), "test.tsp:2: the TYPE CVRP is not supported"),
        (
            SQUARE.replace("EUC_2D", "SPECIAL"),
            "test.tsp:4: the EDGE_WEIGHT_TYPE SPECIAL is not supported",
        ),
        (
            SQUARE.replace(": 4", ": 1000000000"),
            "test.tsp:3: the DIMENSION of 1000000000 cities is above the limit",
        ),
        (
            MATRIX.replace("34\n", ""),
            "test.tsp:7: a UPPER_ROW of 4 cities has 6 weights, but the file has 5",
        ),
        (MATRIX.replace("24", "2e40"), "test.tsp:7: the weight 2e40 is beyond the limit"),
    ] {
        let message = read(&content).err().unwrap().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn tours_are_checked() {
    let read = |content: &str| {
        read_tour(&Text::new("a.tour", content), 4).map_err(|error| error.to_string())
    };
    assert_eq!(*read(TOUR).unwrap(), [0, 2, 1, 3]);
    assert_eq!(*read("1 3 2 4").unwrap(), [0, 2, 1, 3]);
    assert!(
        read(&TOUR.replace("3 2", "3 3"))
            .unwrap_err()
            .starts_with("a.tour:5: city 3 is visited twice")
    );
    assert!(read(&TOUR.replace("3 2", "3")).unwrap_err().contains("city 2 is missing"));
    assert!(
        read(&TOUR.replace("3 2", "3 0")).unwrap_err().contains("city 0 is not between 1 and 4")
    );
}

#[test]
fn mangled_files_are_read_whole_or_refused() {
    let mut rng = Rng::new(1);
    for round in 0..20_000 {
        let bytes =
            damaged([SQUARE, MATRIX, TOUR][round % 3], &["1", "4", "e", ":", "X", "_"], &mut rng);
        let text = Text::decode("fuzz", bytes).unwrap();
        match read_instance(&text) {
            Ok(criterion) => {
                assert!(
                    criterion
                        .display
                        .is_none_or(|places| places.len() == criterion.metric.cities())
                )
            }
            Err(error) => assert!(error.is_input() && error.to_string().starts_with("fuzz:")),
        }
        assert!(read_tour(&text, 4).map_or_else(|error| error.is_input(), |tour| tour.len() == 4));
    }
}
