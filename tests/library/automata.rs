//! Building, reading and looking into automata.

use wfamax::{Automaton, Error, ModelError, Reader, Setting};

use crate::number;

#[test]
fn an_automaton_from_matrices_is_the_one_that_their_text_gives() {
    let text: Automaton = "q0: [1 0]\nfinal: [0 0.1]\ndelta[b] [[0.5 -3] [0 1e-30]]".parse().unwrap();
    let matrices = [("b", vec![vec![0.5, -3.0], vec![0.0, 1e-30]])];
    assert_eq!(Automaton::from_matrices(&[1.0, 0.0], &matrices, &[0.0, 0.1]).unwrap(), text);
    let thirds = Automaton::from_matrices(&[number("1")], &[("a", [[number("1/3")]])], &[number("2")]);
    assert_eq!(thirds.unwrap().weight("aa").unwrap(), number("2/9"));

    let one = || vec![vec![1.0]];
    for (matrices, finals, cause) in [
        (vec![("a", vec![vec![1.0], vec![1.0]])], vec![1.0], "the size of the matrix of `a` is 2"),
        (vec![("a", vec![vec![1.0, 2.0]])], vec![1.0], "the size of row 0 of the matrix of `a` is 2"),
        (vec![("a", one())], vec![], "the size of the final vector is 0"),
        (
            vec![("a", vec![vec![f64::NAN]])],
            vec![1.0],
            "in row 0 of the matrix of `a`, `NaN` is not a finite",
        ),
        (vec![("a", one()), ("a", one())], vec![1.0], "is repeated"),
        (vec![], vec![1.0], "no symbols"),
    ] {
        let message = Automaton::from_matrices(&[1.0], &matrices, &finals).unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn an_automaton_from_transitions_gives_them_back() {
    let given = [(1, "b", 0, "1/3"), (0, "a", 1, "2"), (0, "a", 1, "0.5"), (1, "a", 1, "0")];
    let automaton = Automaton::from_transitions(["a", "b"], &["1", "0"], given, &["6", "0"]).unwrap();
    let arcs: Vec<_> = automaton.arcs().map(|arc| (arc.source, arc.symbol, arc.target, arc.weight)).collect();
    assert_eq!(arcs, [(0, Some("a"), 1, number("5/2")), (1, Some("b"), 0, number("1/3"))]);
    assert_eq!(automaton.initial_weights(), [number("1"), number("0")]);
    assert_eq!(automaton.final_weights(), [number("6"), number("0")]);
    assert_eq!(automaton.weight("ab").unwrap(), number("5"));

    let with_arc = |arc| Automaton::from_transitions(["a"], &[1.0], [arc], &[1.0]).unwrap_err();
    assert!(matches!(with_arc((0, "a", 1, 1.0)), ModelError::UnknownState { state: 1, states: 1 }));
    assert!(matches!(with_arc((0, "c", 0, 1.0)), ModelError::UnknownSymbol { .. }));
    assert!(with_arc((0, "a", 0, f64::INFINITY)).to_string().starts_with("in transition 0"));
}

#[test]
fn short_and_long_words_of_a_dense_automaton_have_their_weights() {
    // Each symbol sums both entries into each, so a word of n symbols weighs 2ⁿ⁻¹/3ⁿ.
    let third = number("1/3");
    let matrix = vec![vec![third.clone(); 2]; 2];
    let ends = [number("1"), number("0")];
    let automaton = Automaton::from_matrices(&ends, &[("a", matrix)], &ends).unwrap();
    for length in [1, 5, 200] {
        let expected = number("2").pow(length - 1) * third.pow(length);
        assert_eq!(automaton.weight(&"a".repeat(length as usize)).unwrap(), expected);
    }
}

#[test]
fn a_reader_applies_its_options_and_refuses_unknown_values() {
    let transducer = "0 1 a x\n1 2 eps y\n2";
    let input = Reader::new().side("input").epsilon("eps").parse(transducer).unwrap();
    assert_eq!((input.symbols(), input.weight("a").unwrap()), (&["a".to_string()][..], number("1")));
    let output = Reader::new().format("openfst").side("output").parse(transducer).unwrap();
    assert_eq!(output.weight("xy").unwrap(), number("1"));
    let latin = Reader::new().encoding("latin2").parse(b"q0: [1]\nfinal: [1]\ndelta[\xb1] [[2]]").unwrap();
    assert_eq!(latin.symbols(), ["ą"]);

    for (reader, setting) in [
        (Reader::new().format("command"), Setting::Format),
        (Reader::new().dialect("fst"), Setting::Dialect),
        (Reader::new().side("left"), Setting::Side),
        (Reader::new().axes("xyz"), Setting::Axes),
        (Reader::new().encoding("morse"), Setting::Encoding),
    ] {
        let Err(Error::Request(refusal)) = reader.parse(transducer) else { panic!("{setting:?} was taken") };
        assert_eq!(refusal.setting(), Some(setting));
    }
}
