//! KISS2 and `.code` files: their dialects, their faults, and a mutation fuzz.

use heurikit_framework::prelude::*;
use heurikit_framework::text::damaged_text;

use super::coded;
use crate::encoding::decomposition::EncodedMachine;
use crate::formats::{codes, kiss2, pla, verilog};
use crate::instance::Instance;
use crate::instance::machine::Machine;

const MACHINE: &str = "\
.i 2
.o 1
.p 5
.s 3
.r b
1- * a 0
00 a b 1
01 a c -
0- b c 1
0- c * 0
.e
";
const CODES: &str = ".code a 00\n.code b 01\n.code b 10\n.code c 11\n";

fn read(kiss2: &str) -> Result<(Machine, Vec<String>)> {
    kiss2::read(&Text::new("m.kiss2", kiss2))
}

fn instance(multiple_codes: bool) -> Arc<Instance> {
    Arc::new(Instance::new(read(MACHINE).unwrap().0, None, multiple_codes).unwrap())
}

#[test]
fn a_star_is_every_present_state_and_no_next_state() {
    let (machine, notes) = read(MACHINE).unwrap();
    assert_eq!(machine.states, ["a", "b", "c"]);
    assert_eq!(machine.successors(), [vec![0, 1, 2], vec![0, 2], vec![0]]);
    assert_eq!((machine.reset, notes.len()), (Some(1), 0));
}

#[test]
fn dialects_give_the_same_machine() {
    let in_blif = format!(
        ".model m\n.inputs p q\n.outputs r\n.start_kiss\n{}.end_kiss\n.code a 00\n.names p r\n1 1\n.end",
        MACHINE.replace(".e\n", "")
    );
    for dialect in [
        MACHINE.replace('*', "ANY"),
        MACHINE.replace('*', "any"),
        MACHINE.replace('-', "x"),
        MACHINE.replace(".i", ".I").replace(".e", ".END").replace(".r b", ".R B"),
        MACHINE.replace('\n', " \t# a comment\r\n\r\n  ").replace(' ', "\u{a0} "),
        MACHINE.replace(".i 2\n.o 1\n.p 5\n.s 3\n", "").replace(".e\n", ""),
    ] {
        assert_eq!(read(&dialect).unwrap(), read(MACHINE).unwrap(), "{dialect}");
    }
    let (machine, notes) = read(&in_blif).unwrap();
    assert_eq!(machine, read(MACHINE).unwrap().0);
    assert_eq!(notes, ["m.kiss2: not used: `.code`"]);
}

#[test]
fn cubes_of_no_bits_and_a_state_called_any_are_read() {
    assert_eq!(read(".i 0\n.o 1\na b 1\nb a 0").unwrap().0.successors(), [[1], [0]]);
    assert_eq!(read(".i 1\n.o 0\n0 a b\n1 a a").unwrap().0.successors(), [vec![0, 1], vec![]]);
    assert_eq!(read(".s 2\n0 any b 1\n1 b any 0").unwrap().0.states, ["any", "b"]);
}

#[test]
fn each_fault_of_a_machine_names_its_line_and_cause() {
    for (right, wrong, expected) in [
        ("00 a b", "000 a b", ":7: the input cube `000` has width 3, but the machine has 2 inputs"),
        ("a b 1", "a b 11", ":7: the output cube `11` has width 2"),
        ("00 a b 1", "00 a b", ":7: the row has too few fields: 3 of 4"),
        ("00 a b 1", "0 0 a b 1", ":7: the row has too many fields"),
        ("00 a b", "0q a b", ":7: the input cube `0q` has `q`"),
        ("00 a b 1\n", "", ":3: `.p` declares 5 rows, but the table has 4"),
        ("00 a b", "00 A b", ":4: `.s` declares 3 states, but the table names 4"),
        (".r b", ".r d", ":5: the machine has no state `d`"),
        (".r b", ".reset b", ":5: `.reset` is not a KISS2 directive"),
        (".s 3", ".s 1000000000", ":4: 1000000000 states are over the limit"),
        (".s 3", ".i 3", ":4: this contradicts line 1"),
        (".o 1", ".o", ":2: `.o` takes one value"),
        (".e", ".e\n00 c c 1", ":12: the table goes on after its end"),
        (MACHINE, "# nothing", "m.kiss2: the file has no transitions"),
    ] {
        let message = read(&MACHINE.replace(right, wrong)).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn contradictions_and_unnamed_states_are_noted() {
    let notes = read(&MACHINE.replace("01 a c", "0- a c").replace(".s 3", ".s 4")).unwrap().1;
    assert!(notes[0].contains("declares 4 states, but the table names 3"), "{notes:?}");
    assert!(notes[1].contains("lines 7 and 8 contradict each other"), "{notes:?}");
}

#[test]
fn codes_are_read_alone_or_beside_their_machine() {
    let (instance, encoding) = (instance(true), coded("00 01|10 11"));
    assert_eq!(codes::write(&instance, &encoding), CODES);
    for text in [
        CODES.to_uppercase(),
        format!("{MACHINE}{CODES}"),
        r#"{ "a": "00", "b": ["01", "10"], "c": ["11"] }"#.to_owned(),
    ] {
        assert_eq!(codes::read(&instance, &Text::new("m.code", text)).unwrap(), encoding);
    }
}

#[test]
fn each_fault_of_a_code_file_names_its_cause() {
    for (several, right, wrong, expected) in [
        (false, "", "", ":3: `b` has several codes, which needs `multiple_codes = true`"),
        (true, "c 11", "c 00", ":4: the code 00 is given twice: to `a` and to `c`"),
        (true, "c 11", "c 011", ":4: the code of `c` has 3 bits, not 2"),
        (true, "c 11", "c 1-", ":4: the code `1-` of `c` is not made of 0 and 1"),
        (true, "c 11", "d 11", ":4: the machine has no state `d`"),
        (true, "c 11", "c", ":4: expected `.code STATE BITS`"),
        (true, ".code c 11", "", "m.code: the state `c` has no code"),
    ] {
        let text = Text::new("m.code", CODES.replace(right, wrong));
        let message = codes::read(&instance(several), &text).unwrap_err().to_string();
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn the_pla_has_a_row_for_each_code_of_the_present_state() {
    let (instance, encoding) = (instance(true), coded("00 01|10 11"));
    let expected = ".i 4\n.o 3\n.ilb x1 x2 Q1 Q2\n.ob D1 D2 y1\n.type fr\n.p 9\n\
        1-00 000\n0000 011\n0100 11-\n1-01 000\n0-01 111\n1-10 000\n0-10 111\n1-11 000\n0-11 --0\n.e\n";
    assert_eq!(pla::write(&EncodedMachine::new(&instance, &encoding), None), expected);
}

#[test]
fn mutated_files_are_refused_or_read_as_something_that_exports() {
    let rng = &mut Rng::new(4);
    let mut mutated =
        |text| damaged_text(text, &["*", "1", ".i 0", ".o 0", ".start_kiss", "99999"], rng);
    let (sound, mut accepted) = (instance(true), 0);
    for _ in 0..5_000 {
        if let Ok((machine, _)) = read(&mutated(MACHINE)) {
            let instance = Arc::new(Instance::new(machine, None, true).unwrap());
            let encoding = Representation::random(&instance, &mut Rng::new(1));
            let encoded = EncodedMachine::new(&instance, &encoding);
            assert!(
                verilog::write(&encoded, None).is_ascii() && pla::write(&encoded, None).is_ascii()
            );
            let written = Text::new("m.code", codes::write(&instance, &encoding));
            assert_eq!(codes::read(&instance, &written).unwrap(), encoding);
            accepted += 1;
        }
        if let Ok(encoding) = codes::read(&sound, &Text::new("m.code", mutated(CODES))) {
            encoding.check(&sound).unwrap();
        }
    }
    assert!(accepted > 100);
}

#[test]
fn a_file_with_two_machines_names_both() {
    let table = ".i 1\n.o 1\n- a b 0\n- b a 1\n";
    let model = |name| format!(".model {name}\n.start_kiss\n{table}.end_kiss\n.end\n");
    for (content, expected) in [
        (
            model("door") + &model("pump"),
            "m:10: the file holds 2 machines: `door` on line 2, `pump`",
        ),
        (table.repeat(2), "m:5: the file holds 2 machines: one on line 1, one on line 5"),
    ] {
        let message = kiss2::read(&Text::new("m", content)).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}
