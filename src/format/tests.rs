use proptest::prelude::*;

use super::*;
use crate::number::Wide;
use crate::setting::Setting;
use crate::testing::{Family, Oracle, any_automaton, any_word, rational, seeded};

const MATRIX: &str =
    "# q0\n[1 0]\n# final\n[0 0.5]\n# delta[0]\n[[-0.25 1]\n [0 0]]\n# delta[1]\n[[0 0]\n [0 3]]\n";
const JSON: &str = "{\"initial\": [1, 0],\n\"final\": [0, \"1/2\"],\n\"transitions\": {\"0\": [[-0.25, 1], [0, 0]],\n\"1\": [[0, 0], [0, 3]]}}\n";
const SPLEARN: &str = r#"{"automaton": {"nbL": 2, "nbS": 2, "initial": {"numpy.ndarray": {"values": [1.0, 0.0]}},
"final": {"numpy.ndarray": {"values": [0.0, 0.5]}}, "transitions": [{"numpy.ndarray": {"values": [[-0.25, 1.0], [0.0, 0.0]]}},
{"numpy.ndarray": {"values": [[0.0, 0.0], [0.0, 3.0]]}}], "type": "classic"}}"#;
const YAML: &str = "automaton:\n  final:\n    numpy.ndarray:\n      values: [0.0, 0.5]\n  initial:\n    numpy.ndarray:\n      values:\n      - 1.0\n      - 0.0\n  nbL: 2\n  nbS: 2\n  transitions:\n  - numpy.ndarray:\n      values:\n      - - -0.25\n        - 1.0\n      - [0.0, 0.0]\n  - numpy.ndarray: {values: [[0.0, 0.0], [0.0, 3.0]]}\n";
const PAUTOMAC: &str = "I: (state)\n\t(0) 1\nF: (state)\n\t(0) 0.5\n\t(1) 0.25\n\
        S: (state,symbol) \n\t(0,0) 0.2\n\t(0,1) 0.8\n\
        T: (state,symbol,state) \n\t(0,0,1) 1\n\t(0,1,0) 1\n\t(1,1,1) 1\n";
const ACCEPTOR: &str = "2 0 go -0.5\n2 1 go\n0 1 <eps> 1.5\n1 1 on 0.25\n1 2.5\n";
const TREBA: &str = "1 1 0 0.5\n0 1 0 0.25\n0 1 1 0.75\n1 0.5\n";
const SAMPLES: [&str; 6] = [MATRIX, JSON, SPLEARN, YAML, PAUTOMAC, ACCEPTOR];

pub fn read_with(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Input, ReadError> {
    Input::from_bytes("file", bytes.as_ref().into(), options)
}

fn read(bytes: impl AsRef<[u8]>) -> Arc<Automaton> {
    read_with(bytes, &ReadOptions::default()).unwrap().source
}

pub fn in_format(format: Format) -> ReadOptions {
    ReadOptions { format: Some(format), ..ReadOptions::default() }
}

/// Checks that `word` weighs `expected`, to within a relative error of 1e-13.
pub fn assert_near(automaton: &Automaton, word: &str, expected: f64) {
    let weight = Wide::of_rational(&automaton.weight(word).unwrap()).to_f64();
    assert!((weight - expected).abs() <= 1e-13 * expected, "{word} weighs {weight}, not {expected}");
}

#[test]
fn all_spellings_of_one_automaton_agree() {
    assert_eq!(read(MATRIX).weight("0011").unwrap(), rational("-9/8"));
    for text in [
        JSON,
        SPLEARN,
        YAML,
        &SPLEARN.replace('"', ""),
        r#"{"alphabet": ["0", "1"], "initial": [1, 0], "final": [0, 0.5], "transitions": [[0, "0", 0, -0.25], [0, 0, 1, 1], [1.0, "1", 1.0, 1], [1, "1", 1, 2]]}"#,
        "Q0: [[1.e+00\n -0.e+00]]\nFINAL:\n[[0. ]\n [0.5]]\nDelta[0]\n\
        [[\u{2212}2.5e-01\n 1.]\n [0. 0.]] # wrapped\ndelta[1]: [[0 0] [0 3]]",
        "q0 = array([1., 0.])\nfinal = np.array([np.float64(0), Fraction(1, 2)],\n dtype=object)\n\
        delta[0] = [[-1/4,1],[0,0]]\ndelta[1] = tensor([[0, 0],\n [0, 3]], dtype=torch.float64)",
        "# Final (best) model\n# final\n# q0: see below\n# q0\nParameter containing:\ntensor([1., 0.], requires_grad=True)\n\
        # final (2 states)\ntensor([0.0000, 0.5000], device='cuda:0',\n grad_fn=<MulBackward0>)\n\
        # delta[0] is the first\n# delta[0]\n[[-0.25 1]\n [0 0]]\nShape: 2 by 2\n\
        # delta[1]\ntf.Tensor(\n[[0 0]\n [0 3]], shape=(2, 2), dtype=float32)\n20190101120000-10-0.png",
        "q0 = [1, 0]\nfinal = [0, 0.5]\ndelta = {}\ndelta['0'] = np.array([[-0.25, 1], [0, 0]])\n\
        # delta['2'] = [[1, 1], [1, 1]]\ndelta[\"1\"] = [[0, 0], [0, 3]]",
        "q0: [1 0]\nfinal: [0 0.5]\ndelta: {'0': array([[-0.25, 1.],\n [0., 0.]]), 1: array([[0, 0],\n [0, 3]])}",
        &JSON.replace("[1, 0],", "[[1, 0]],").replace("[0, \"1/2\"]", "[[0], [0.5]]"),
        "q0 = [1 0];\nfinal = [0; 0.5];\ndelta[0] = [-0.25, 1; 0, 0];\ndelta[1] = [0 0;\n 0 3];",
        "q0: '[1;0]'\nfinal: 0;0.5\ndelta[0]\n[-0.25;1]\n[0;0]\ndelta[1]\n0;0\n0;3",
        "q0: [np.int8(1), np.longdouble('0')]\nfinal: [tensor(0.), tensor(0.5, grad_fn=<SelectBackward0>)]\n\
        delta[0] [array([-0.25, 1.], dtype=float32), array([0., 0.], dtype=float32)]\ndelta[1] [[0, 0], [0, 3]]",
        "# q0\n1 0\n# final weights follow\n# final\n0\n0.5\n# delta[0]\n-0.25\t1\n0\t0\n# delta[1]\n0 0\n0 3",
    ] {
        assert_eq!(read(text), read(MATRIX), "{text}");
    }
}

#[test]
fn files_read_the_same_as_people_save_them() {
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    for text in SAMPLES {
        let variants = [
            format!("\u{feff}{text}").into_bytes(),
            utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            utf16(text, u16::to_be_bytes),
            [b"# mod\xe8le\n", text.as_bytes()].concat(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            text.replace('\n', " \n\n").into_bytes(),
            text.replace('\n', "\n# a remark\n").into_bytes(),
            format!("Final model of the third run\n{}", text.trim_end()).into_bytes(),
            format!("```\n{text}\n```\n").into_bytes(),
            format!("2024-05-01 export\n{text}").into_bytes(),
        ];
        for variant in variants {
            assert_eq!(read(&variant), read(text), "{}", String::from_utf8_lossy(&variant));
        }
    }
}

#[test]
fn brackets_and_a_code_page_can_be_symbols() {
    let text = b"q0: [1]\nfinal: [1]\n# delta[[]\n[[2]]\n# delta[]]\n[[3]]\ndelta[&] [[5]]\n\
        # delta[\xe9]\n[[7]]\n# delta[#]\n[[11]]";
    assert_eq!(read(text).weight("[]&é#").unwrap(), rational("2310"));
    let options = ReadOptions { encoding: Some(encoding_rs::WINDOWS_1251), ..ReadOptions::default() };
    assert_eq!(read_with(text, &options).unwrap().source.symbols()[3], "й");
}

#[test]
fn pautomac_and_treba_follow_their_definitions() {
    assert_eq!(read(PAUTOMAC).weight("10").unwrap(), rational("0.01"));
    assert_eq!(read(PAUTOMAC).weight("01").unwrap(), rational("0"));
    assert_eq!(
        read_with(TREBA, &in_format(Format::Treba)).unwrap().source.weight("10").unwrap(),
        rational("3/16")
    );
}

#[test]
fn openfst_sums_paths_through_epsilon_arcs() {
    assert_near(&read(ACCEPTOR), "go on", ((0.5f64 - 1.5).exp() + 1.0) * (-2.75f64).exp());
    // An epsilon cycle of weight 1/4 multiplies by 4/3; repeated arcs add; the last final line wins.
    let half = std::f64::consts::LN_2;
    assert_near(
        &read(format!("0 1 0 {half}\n1 0 0 {half}\n1 2 a\n1 2 a\n1 2 b Infinity\n2 9\n2")),
        "a",
        4.0 / 3.0,
    );
    assert_eq!(read("0 1 a -2302.585092994046\n1").weight("a").unwrap().numer().to_string().len(), 1001);
}

#[test]
fn a_transducer_needs_a_side_and_labels_may_have_a_table() {
    let text = "0 1 1 2 0.5\n1 2 2 0\n2\n";
    let symbols = Some(SymbolTable::parse("<eps> 0\nx 1\n0 2\n").unwrap());
    let side =
        |side| read_with(text, &ReadOptions { side, symbols: symbols.clone(), ..ReadOptions::default() });
    assert!(side(None).unwrap_err().to_string().contains("Reader::side"));
    assert_near(&side(Some(Side::Input)).unwrap().source, "x0", (-0.5f64).exp());
    assert_near(&side(Some(Side::Output)).unwrap().source, "0", (-0.5f64).exp());
}

#[test]
fn bad_input_is_refused_with_its_line_and_cause() {
    let matrix = |from: &str, to: &str| MATRIX.replacen(from, to, 1).into_bytes();
    let cases: Vec<(Vec<u8>, Option<usize>, &str)> = vec![
        (matrix("[0 0]]", "[0]]"), Some(7), "ragged"),
        (matrix(" [0 3]]\n", ""), Some(9), "truncated"),
        (matrix("delta[1]", "delta[0]"), Some(8), "repeated"),
        (matrix("3", "nan"), Some(10), "finite"),
        (matrix("3", "-inf"), Some(10), "finite"),
        (matrix("3", "3/0"), Some(10), "zero denominator"),
        (matrix("3", "1e999999999"), Some(10), "limit"),
        (matrix("3", "..."), Some(10), "threshold=sys.maxsize"),
        (matrix("0.5", "0,5"), Some(4), "decimal comma"),
        (matrix("[0 3]", "[0,3]"), Some(10), "decimal comma"),
        (matrix("[0 0.5]", "[0,5]"), Some(4), "decimal comma"),
        (b"q0: [0,5]\nfinal: [0,5]\ndelta[a]: [[0,5]]".into(), Some(3), "decimal comma"),
        (matrix("[1 0]", &"[".repeat(100_000)), Some(2), "limit"),
        (matrix("# final\n[0 0.5]\n", ""), Some(6), "missing"),
        (JSON.replace('3', "NaN").into(), Some(4), "NaN"),
        (JSON.replace("-0.25", "-0,25").into(), Some(3), "decimal comma"),
        (JSON.replace("\"1\":", "\"0\":").into(), Some(3), "repeated"),
        (JSON[..60].into(), Some(3), "truncated"),
        (
            JSON.replace("[1, 0],", &format!("{}{},", "[".repeat(5000), "]".repeat(5000))).into(),
            Some(1),
            "limit",
        ),
        (JSON.replacen('{', "{\"version\": 2,", 1).into(), Some(1), "upgrade"),
        (SPLEARN.replace("\"nbS\": 2", "\"nbS\": 4000000000").into(), Some(1), "limit"),
        (br#"{"hankel": {}}"#.into(), Some(1), "Hankel"),
        (b"automaton:\n  a: &a [1]\n  b: *a".into(), Some(3), "aliases"),
        (PAUTOMAC.replace("0.25", "0,25").into(), Some(5), "decimal comma"),
        (PAUTOMAC[..50].into(), Some(6), "truncated"),
        (b"0 4000000000 a\n0".into(), Some(1), "limit"),
        (b"0 1 a 0,5\n1".into(), Some(1), "decimal comma"),
        (b"0 1 a\n1 2 b\n".into(), Some(2), "final"),
        (b"0 1 a\n1 2 0 1\n2 1 0 -1\n2".into(), Some(2), "diverges"),
        (TREBA.into(), Some(1), "format(\"treba\")"),
        (b"0 1 2 3\n1".into(), Some(1), "format(\"openfst-acceptor\")"),
        (matrix("[1 0]", "np.transpose([1, 0])"), Some(2), "`np.transpose` may change"),
        (matrix(" [0 3]]", " [0 3]].T"), Some(10), "`.T` may change"),
        (matrix("[1 0]", "array([1, 0], dtype=float) / 3"), Some(2), "may change"),
        (matrix("[1 0]", "[1 0]\n* 2"), Some(3), "may change"),
        (b"q0 = np.ones(2)\nfinal = [1, 1]".into(), Some(1), "`np.ones`"),
        (MATRIX.repeat(2).into(), Some(11), "several automata"),
        (JSON.repeat(2).into(), Some(5), "several automata"),
        (format!("[{JSON},{JSON}]").into(), Some(5), "several automata"),
        (format!("{YAML}---\n{YAML}").into(), Some(20), "several automata"),
        (b"0\t1\ta\ta\n1\n--\n0\t1\tb\tb\n1\n".into(), Some(4), "several automata"),
        (b"one \n0\t1\t5\t1.5,2,\n1\n\n2 \n0\t1\t5\t1.5,2,\n1\n\n".into(), Some(5), "several automata"),
        (b"\n\\data\\\nngram 1=2\n\n\\1-grams:\n-0.3 a".into(), Some(2), "ARPA"),
        (b"0\t1\t@P.N.PL@\t@P.N.PL@\n1\t2\ta\ta\n2".into(), Some(1), "flag diacritic"),
        (b"0 1 a -1e9\n1".into(), Some(1), "limit"),
        (b"0 1 0 -2\n0 0 1 -0.415\n1 0".into(), Some(1), "format(\"treba\")"),
        (matrix("[[0 0]\n [0 3]]", "[0 0; 1 3]'"), Some(9), "transpose"),
        (matrix("[[0 0]\n [0 3]]", "[0 0\n 0 3]"), Some(9), "flat list"),
        (matrix("[0 3]", "(0, 3)"), Some(10), "square brackets"),
        (matrix("3", "3.+1.j"), Some(10), "modulus"),
        (matrix("3", "(3-1j)"), Some(10), "modulus"),
        (b"MATLAB 5.0 MAT-file, Platform: posix\0\0".into(), None, "MATLAB"),
        (b"\x50\0\0\0\0\0\0\0{\"initial\": {}}".into(), None, "safetensors"),
        (b"\x89HDF\r\n\x1a\n\0".into(), None, "HDF5"),
        (b"\x08\x07\x12\x07pytorch".into(), None, "ONNX"),
        (b"BZh91AY&SY\0".into(), None, "bzip2"),
        (b"# name: q0\n# type: matrix\n 1 0".into(), Some(2), "Octave"),
        (b" \n".into(), None, "empty"),
        (b"\x80\x04\x95".into(), None, "pickle"),
        (b"\xd6\xfd\xb2\x7e\x06\0\0\0".into(), None, "fstprint"),
        (b"Dear diary\nnothing here".into(), Some(1), "not recognised"),
    ];
    for (bytes, line, cause) in cases {
        let error = read_with(&bytes, &ReadOptions::default()).map(|input| input.source).unwrap_err();
        assert!(
            error.line() == line && error.to_string().contains(cause),
            "{error}; expected line {line:?} and {cause}"
        );
    }
}

#[test]
fn complex_text_is_read_if_its_imaginary_parts_are_zero() {
    let text = "q0: [1.+0.j 0j]\nfinal: [(2-0j), -1e-1+0e+00j]\ndelta[a] [[3+0i -1] [1 3+0.0im]]";
    assert_eq!(read(text).weight("a").unwrap(), rational("61/10"));
    let refusal = text.replace("3+0i", "3+1e-9i").parse::<Automaton>().unwrap_err();
    assert!(refusal.to_string().contains("modulus"), "{refusal}");
}

#[test]
fn writers_say_what_they_round_and_refuse_what_they_cannot_hold() {
    let thirds = read(MATRIX.replace("0.5", "1/3"));
    assert!(write(&thirds, OutputFormat::Splearn).unwrap().notes[0].contains("1 weight had to be rounded"));
    assert!(write(&read(MATRIX), OutputFormat::Splearn).unwrap().notes.is_empty());
    assert!(matches!(write(&thirds, OutputFormat::Openfst), Err(WriteError::NegativeWeight(_))));

    let hostile = read(JSON.replace("\"1\":", r#""\"];\n\\N\u001b&":"#));
    assert!(matches!(write(&hostile, OutputFormat::Matrix), Err(WriteError::Symbol { .. })));
    assert!(
        write(&hostile, OutputFormat::Dot)
            .unwrap()
            .text()
            .contains(r#"[label="\"];\\u{a}\\N\\u{1b}&amp;/3"]"#)
    );
    assert_eq!(read(write(&hostile, OutputFormat::Json).unwrap().text()), hostile);
}

/// Pieces of text that mean something to some reader, and are spliced into files to damage them.
const FRAGMENTS: [&str; 24] = [
    "[",
    "]",
    "{",
    "}",
    "(",
    ")",
    ",",
    ":",
    "\"",
    "#",
    "\n",
    " ",
    "-",
    "/",
    "0",
    "7",
    "e9",
    "é",
    "\u{1b}",
    "delta[",
    "<eps>",
    "T:",
    "=",
    "Fraction(",
];

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn exact_formats_give_back_what_was_written(automaton in any_automaton(2)) {
        for format in [OutputFormat::Json, OutputFormat::Matrix] {
            prop_assert_eq!(&*read(write(&automaton, format)?.text()), &*automaton.without_epsilon()?);
        }
    }

    #[test]
    fn rounding_formats_give_back_the_weights(seed: u64, word in any_word(2, 5)) {
        let automaton = [Family::NonNegative, Family::Epsilon][seed as usize % 2].automaton(2, seed);
        let expected = Wide::of_rational(&Oracle::new(&automaton).weigh(&word)).to_f64();
        let word = automaton.alphabet().spell(&word);
        for format in [OutputFormat::Splearn, OutputFormat::Openfst, OutputFormat::OpenfstAcceptor] {
            let written = write(&automaton, format)?;
            let symbols = written.symbol_table.clone().map(|table| SymbolTable::parse(&table).unwrap());
            let options = ReadOptions { symbols, if_ambiguous: Some(Format::OpenfstAcceptor), ..ReadOptions::default() };
            assert_near(&read_with(written.text(), &options)?.source, &word, expected);
        }
    }
}

proptest! {
    #![proptest_config(seeded(6000))]

    #[test]
    fn damaged_files_give_an_automaton_or_a_printable_message(
        sample in 0..=SAMPLES.len(), edits in prop::collection::vec((0..400usize, 0..6usize, 0..=FRAGMENTS.len()), 1..5),
    ) {
        let mut text = SAMPLES.get(sample).unwrap_or(&TREBA).to_string();
        for (position, length, fragment) in edits {
            let start = text.floor_char_boundary(position % (text.len() + 1));
            text.replace_range(start..text.ceil_char_boundary(start + length), FRAGMENTS.get(fragment).unwrap_or(&""));
        }
        let options = if sample == SAMPLES.len() { in_format(Format::Treba) } else { ReadOptions::default() };
        match read_with(&text, &options) {
            Ok(input) if input.source.states() < 100 => {
                prop_assert_eq!(read(write(&input.source, OutputFormat::Json)?.text()), input.source);
            }
            Ok(_) => {}
            Err(error) => prop_assert!(!error.to_string().contains(char::is_control)),
        }
    }
}

#[test]
fn the_antibiotics_follow_from_their_growth_rates() {
    let text = EXAMPLES.iter().find(|example| example.name == "antibiotics").unwrap().text;
    let rates = &serde_json::from_str::<serde_json::Value>(text).unwrap()["growth_rates"];
    let automaton = read(text);
    for (symbol, genotype) in
        automaton.alphabet().symbols().flat_map(|symbol| (0..16).map(move |genotype| (symbol, genotype)))
    {
        let rate = |genotype: usize| rates[automaton.alphabet().name(symbol)][genotype].as_f64().unwrap();
        let mut fitter: Vec<_> = (0..16usize)
            .filter(|other| (other ^ genotype).is_power_of_two() && rate(*other) > rate(genotype))
            .collect();
        if fitter.is_empty() {
            fitter.push(genotype);
        }
        let arcs = &automaton.transitions()[automaton.row_on(crate::automaton::State::at(genotype), symbol)];
        assert_eq!(arcs.iter().map(|arc| arc.target.index()).collect::<Vec<_>>(), fitter);
        assert!(arcs.iter().all(|arc| arc.weight.to_rational() == rational(&format!("1/{}", fitter.len()))));
    }
}

#[test]
fn a_table_without_a_path_is_read_only_in_a_stated_format() {
    let chain = "4 6\n0 1 0.7\n0 2 0.3\n1 0 0.2\n1 3 0.8\n2 2 1\n3 3 1\n";
    let read_as = |text: &str, format| {
        Input::from_bytes("chain", text.as_bytes().into(), &ReadOptions { format, ..ReadOptions::default() })
    };
    for text in [chain, &chain[4..], "0 1 0 0.5\n1 0 1 0.5\n"] {
        assert!(read_as(text, None).unwrap_err().setting() == Some(Setting::Format), "{text}");
    }
    assert!(read_as(chain, Some(Format::OpenfstAcceptor)).is_ok());
}
