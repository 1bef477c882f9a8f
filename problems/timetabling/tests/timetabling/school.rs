//! A school's CSV files in, and a timetable with its names out.

use heurikit_framework::text::{Text, damaged};
use heurikit_framework::{BoundProblem, Result, Rng};
use serde_json::json;

use crate::{details, fault, load};

const COURSES: &str = "course,sessions,features\nÁlgebra,2,\n\"Law, civil\",1,projector\n=Lab <b>,1,sink; projector\n";
const ROOMS: &str = "room,capacity,features\nHall,3,projector\nB2,1,projector; sink\n";
const ENROLMENTS: &str =
    "student,course\nAna,Álgebra\nBo,Álgebra\nAna,\"Law, civil\"\nBo,=Lab <b>\n";
const PLAN: &str = "1 0\n9 0\n2 0\n-1 -1\n";
const NAMED: &str = "\u{feff}day,period,room,course,session,students\n1,2,Hall,Álgebra,1,2\n1,3,Hall,\"Law, civil\",1,1\n\
    2,2,Hall,Álgebra,2,2\n,,,'=Lab <b>,1,1\n";

fn school(files: [impl AsRef<[u8]>; 3]) -> Result<BoundProblem> {
    let [courses, rooms, enrolments] = files.each_ref().map(AsRef::as_ref);
    load(&[("courses", courses), ("rooms", rooms), ("enrolments", enrolments)], "slots_per_day = 8")
}

fn named(problem: &BoundProblem, solution: &str) -> String {
    let files =
        problem.write_solution(&problem.read_solution(&Text::new("plan", solution)).unwrap());
    files.into_iter().find(|file| file.name == "csv").unwrap().content
}

#[test]
fn the_timetable_is_written_with_names_and_read_back() {
    let problem = school([COURSES, ROOMS, ENROLMENTS]).unwrap();
    assert_eq!(problem.notes(), [""; 0]);
    assert_eq!(named(&problem, PLAN), NAMED);
    assert_eq!(named(&problem, NAMED), NAMED);
    let edited =
        "Autumn\nCourse;Room;Day;Period\nálgebra;hall;1;2\nLaw, civil;Hall;1;3\nÁlgebra;Hall;2;2\n";
    assert_eq!(named(&problem, edited), NAMED);
}

#[test]
fn files_as_a_spreadsheet_saves_them_give_the_same_school() {
    let courses = b"Autumn term;;\r\n;;\r\nSubject;Sessions per week;Needs\r\n\xc1lgebra ;2,0;-\r\nLaw, civil;1;PROJECTOR\r\n\
        =Lab <b>;1;Sink, Projector\r\n";
    let rooms = "\u{feff}Seats\tName\tEquipment\n3\tHall\tprojector\n1\tB2\tsink|projector\n";
    let rooms: Vec<u8> = rooms.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let enrolments =
        "sep=,\nStudent,Courses\nAna,\"álgebra; Law,  civil\"\n\nBo,\"Álgebra, =Lab <b>\"\n";
    let problem = school([&courses[..], &rooms, enrolments.as_bytes()]).unwrap();
    let clean = school([COURSES, ROOMS, ENROLMENTS]).unwrap();
    assert_eq!(named(&problem, PLAN), NAMED);
    for plan in [PLAN, "0 1\n0 0\n0 1\n7 0\n"] {
        assert_eq!(details(&problem, plan).unwrap(), details(&clean, plan).unwrap());
    }
}

#[test]
fn a_database_export_is_keyed_by_its_ids_and_shown_by_its_names() {
    let courses = "course_id,course_name,sessions,teacher_id,teacher_name\n\
        1,Latin,1,1,Kim\n2,Latin,1,2,Kim\n3,Drama,1,1,Kim\n";
    let rooms = "id,name,capacity\n1,Studio,9\n2,Studio,9\n3,Aula,9\n";
    let with = |enrolments: &str| {
        let files = [
            ("courses", courses),
            ("rooms", rooms),
            ("enrolments", enrolments),
            ("unavailable", "room_id,day\n3,2\n"),
            ("pinned", "course_id,day,period,room_id\n2,1,1,2\n"),
        ];
        load(&files.map(|(key, content)| (key, content.as_bytes())), "slots_per_day = 8")
    };
    for enrolments in [
        "student_id,student_name,course_id\n7,Ana,1\n8,Ana,2\n8,Ana,3\n",
        "id,name,course\n7,Ana,Latin (1)\n8,Ana,2\n8,Ana,Drama\n",
    ] {
        let problem = with(enrolments).unwrap();
        let written = named(&problem, "0 0\n0 1\n8 2\n");
        let rows: Vec<&str> = written.lines().skip(1).collect();
        let latin =
            ["1,1,Studio (1),Latin (1),1,1,Kim (1)", "1,1,Studio (2),Latin (2),1,1,Kim (2)"];
        assert_eq!(rows, [latin[0], latin[1], "2,1,Aula,Drama,1,1,Kim (1)"]);
        let counts = details(&problem, &written).unwrap();
        let keys = ["student_clashes", "teacher_clashes", "pins_broken", "room_unavailable"];
        assert_eq!(keys.map(|key| counts[key].clone()), [0, 0, 0, 1]);
    }
    assert!(fault(with("student,course\nAna,Latin\n")).contains("any of `Latin (1)`, `Latin (2)`"));
}

#[test]
fn faults_name_the_file_the_line_and_the_column() {
    for (file, old, new, expected) in [
        (0, "Álgebra,2", "Álgebra,2.5", "courses:2: column `sessions`: expected a whole number"),
        (0, "Álgebra,2", "Álgebra,41", "courses:2: column `sessions`: 41 sessions do not fit"),
        (0, "=Lab <b>", "ÁLGEBRA", "courses:4: column `course`: `ÁLGEBRA` is listed twice"),
        (1, "3,projector", "3,#N/A", "rooms:2: column `features`: cell C2 holds the error"),
        (2, "Bo,Álgebra", "#N/A,Álgebra", "enrolments:3: column `student`: cell A3 holds"),
        (1, "capacity", "area", "rooms:1: the header has no `capacity` column"),
        (1, "B2,1", "B2,", "rooms:3: column `capacity`: the cell is empty"),
        (
            2,
            "Bo,Álgebra",
            "Bo,Algebra",
            "enrolments:3: column `course`: there is no course `Algebra`",
        ),
        (2, "Bo,Álgebra", "Bo,Álgebar", "did you mean `Álgebra`?"),
    ] {
        let mut files = [COURSES, ROOMS, ENROLMENTS].map(String::from);
        files[file] = files[file].replace(old, new);
        let message = fault(school(files));
        assert!(message.contains(expected), "{message}");
    }
    let problem = school([COURSES, ROOMS, ENROLMENTS]).unwrap();
    for (old, new, expected) in [
        ("1,3,Hall", "1,9,Hall", ":3: column `period`: expected 1 to 8, found 9"),
        ("1,3,Hall", "1,3,", ":3: column `room`: the cell is empty"),
        ("Álgebra,2", "Álgebra,1", ":4: an earlier row already has this session"),
    ] {
        let message = fault(details(&problem, &NAMED.replace(old, new)));
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn obstacles_and_doubts_are_noted_before_the_search() {
    for (file, old, new, expected) in [
        (0, "sink;", "kiln;", "`=Lab <b>` fits no room: no room has projector and kiln"),
        (
            1,
            "Hall,3",
            "Hall,1",
            "`Álgebra` fits no room: it has 2 students, and the largest room seats 1",
        ),
        (0, "Álgebra,2", "Álgebra,40", "`Ana` attends 41 events, and the week has 40 slots"),
        (0, "Álgebra,2,", "Álgebra,2,\nArt,40,sink", "41 events fit only `B2`"),
        (0, "Álgebra,2,", "Álgebra,2,\nArt,1,", "courses with no students: `Art`"),
        (1, "3,projector", "3,projektor", "features that no course needs: `projektor`"),
        (1, "sink\n", "sink\nTotal,4,\n", "rooms:4: left out the row `Total`"),
        (0, "features", "featurs", "columns not used: `featurs`"),
        (2, "<b>\n", "<b>\nTotal,4\n", "enrolments:6: left out the row `Total`"),
        (0, "Álgebra,2,", "Álgebra,2,\nSubtotal,2", "courses:3: left out the row `Subtotal`"),
        (2, "Bo,Álgebra", "Bo,Álgebra\nbo,Álgebra", "repeated enrolments count once"),
    ] {
        let mut files = [COURSES, ROOMS, ENROLMENTS].map(String::from);
        files[file] = files[file].replace(old, new);
        let notes = school(files).unwrap().notes();
        assert!(notes.iter().any(|note| note.contains(expected)), "{notes:?}");
    }
}

#[test]
fn the_report_shows_each_penalty_and_escapes_names() {
    let problem = school([COURSES, ROOMS, ENROLMENTS]).unwrap();
    let solution = problem.decode(json!([[0, 0], [1, 0], [2, 0], [15, 1]])).unwrap();
    let page: String = problem.figures(&solution).into_iter().map(|figure| figure.html).collect();
    for expected in [
        "Third class in a row: 1",
        "Only class of the day: 1",
        "Last slot of the day: 1",
        "=Lab &lt;b&gt;",
        "Ana",
        "B2",
    ] {
        assert!(page.contains(expected), "{expected}");
    }
    assert!(!page.contains("<b>"));
}

#[test]
fn damaged_files_are_read_or_refused() {
    let rng = &mut Rng::new(3);
    let sound = school([COURSES, ROOMS, ENROLMENTS]).unwrap();
    for round in 0..600 {
        let mut files = [COURSES, ROOMS, ENROLMENTS].map(|file| file.as_bytes().to_vec());
        files[round % 3] = damaged([COURSES, ROOMS, ENROLMENTS][round % 3], &[], rng);
        match school(files) {
            Ok(problem) => {
                let written = problem.write_solution(&problem.random(rng)).remove(1).content;
                assert_eq!(named(&problem, &written), written);
            }
            error => assert!(["courses:", "rooms:", "enrolments:"].map(String::from).iter().any({
                let message = fault(error);
                move |file| message.contains(file)
            })),
        }
        match sound
            .read_solution(&Text::decode("plan.csv", damaged(&NAMED[3..], &[], rng)).unwrap())
        {
            Ok(solution) => assert!(sound.evaluate(&solution).is_ok()),
            error => assert!(fault(error).starts_with("plan.csv")),
        }
    }
}
