//! Tests that each dialect is read as its tool means it. The expected costs are written out, not computed by a reader.

use crate::automaton::Automaton;
use crate::format::tests::{assert_near, in_format, read_with};
use crate::format::{Dialect, Format, Input, LabelKind, OutputFormat, ReadOptions, Side, SymbolTable, write};
use crate::testing::rational;

fn side(side: Side) -> ReadOptions {
    ReadOptions { side: Some(side), ..ReadOptions::default() }
}

fn with_table(table: &str) -> ReadOptions {
    ReadOptions { symbols: Some(SymbolTable::parse(table).unwrap()), ..ReadOptions::default() }
}

/// Reads `text`, and checks its alphabet and the cost of one word. Some note must contain `note`; if `note` is empty,
/// there must be no notes.
#[track_caller]
fn check(
    text: &str,
    options: &ReadOptions,
    symbols: &[&str],
    (word, cost): (&str, f64),
    note: &str,
) -> Input {
    let input = read_with(text, options).unwrap();
    assert_eq!(input.source.symbols(), symbols);
    assert_near(&input.source, word, (-cost).exp());
    let notes = input.notes.join("\n");
    assert!(notes.contains(note) && notes.is_empty() == note.is_empty(), "{notes}");
    input
}

#[test]
fn k2_has_scores_and_ends_words_with_minus_one() {
    let (plain, text) = (ReadOptions::default(), "0 1 1 -0.1\n0 1 2 -2.3\n1 2 3 -0.2\n2 3 -1 -1\n3\n");
    assert_eq!(check(text, &plain, &["1", "2", "3"], ("13", 1.3), "k2").dialect, Some(Dialect::K2));
    check("0 1 1 7 -1\n1 2 0 8 -2\n2 3 -1 -1 0\n3", &side(Side::Output), &["7", "8"], ("78", 3.0), "k2");
    check(
        "0 1 1 -1\n0 1 2 -inf\n1 2 -1 0\n2",
        &with_table("<eps> 0\na 1\nb 2"),
        &["a", "b"],
        ("a", 1.0),
        "k2",
    );
    let costs = ReadOptions { dialect: Some(Dialect::Openfst), epsilons: vec!["-1".into()], ..plain.clone() };
    check(text, &costs, &["1", "2", "3"], ("13", -1.3), "");
    // In a file that does not end as k2's do, -1 is a symbol like any other.
    check("0 0 -1 0.5\n0 1 -1 1.5\n1\n", &plain, &["-1"], ("-1 -1", 2.0), "");
}

#[test]
fn kaldi_adds_two_costs_and_its_key_is_no_state() {
    let plain = ReadOptions::default();
    let compact =
        "utt1 \n0\t1\t5\t9.5,40.25,3_3_4\n0\t1\t7\t1.5,20.5,8_8_9\n1\t2\t6\t2,10,11_12\n2\t1,0,\n\n";
    check(compact, &plain, &["5", "6", "7"], ("76", 35.0), "Kaldi lattice");
    check(compact, &side(Side::Input), &["5", "6", "7"], ("76", 35.0), "Kaldi lattice");
    check(
        "1 \n0\t1\t3\t5\t9.5,4\n1\t2\t11\t0\n2\n\n",
        &side(Side::Output),
        &["5"],
        ("5", 13.5),
        "key of a Kaldi",
    );
    check("1001\n0 1 a a 2\n1\n", &plain, &["a"], ("a", 2.0), "key of a Kaldi");
    let whole = "0 1 5 2,10\n1\n";
    assert!(read_with(whole, &plain).unwrap_err().to_string().contains("dialect(\"kaldi\")"));
    check(whole, &ReadOptions { dialect: Some(Dialect::Kaldi), ..plain }, &["5"], ("5", 12.0), "");
}

#[test]
fn hfst_and_foma_have_digits_spaces_and_their_own_epsilons() {
    let plain = ReadOptions::default();
    check("0\t1\t0\t0\n1\t2\t@0@\t@0@\t1\n2\n", &plain, &["0"], ("0", 1.0), "");
    check(
        "0\t1\ta\ta\t1.000000\n1\t2\t0\t0\t0.000000\n2\t0.500000\n",
        &plain,
        &["0", "a"],
        ("a0", 1.5),
        "digit",
    );
    check("0\t1\ta\ta\t1.0\n1\t2\t \t \n2\n", &plain, &[" ", "a"], ("a ", 1.0), "");
    check("0\t1\tNew York\tNew York\t1.0\n1\n", &plain, &["New York"], ("New York", 1.0), "");
    check(
        "0\t1\t@_SPACE_@\t@_SPACE_@\n1\t2\t@_EPSILON_SYMBOL_@\t@_EPSILON_SYMBOL_@\t2\n2\n",
        &plain,
        &[" "],
        (" ", 2.0),
        "",
    );
    let gaps = "0\t1\ta\t\t1.0\n1\t2\t\tx\t0.5\n2\t3\tb\t\n3\t4\t\t\n4\t0.0\n";
    check(gaps, &side(Side::Input), &["a", "b"], ("ab", 1.5), "empty label");
    check(gaps, &side(Side::Output), &["x"], ("x", 1.5), "empty label");
    check("0\t1\ta\ta\t1.0\t\n1\t2\tε\tε\t0.5\t\n2\t0.0\n", &plain, &["a"], ("a", 1.5), "--epsilon");
    check("0 1 α α\n1 2 ε ε\n2\n", &plain, &["α", "ε"], ("αε", 0.0), "--epsilon");
    check(
        "1\t2\to\t@0@\n0\t1\tg\tg\t0.5\n2\n",
        &side(Side::Input),
        &["g", "o"],
        ("go", 0.5),
        "--initial-state 1",
    );
}

#[test]
fn tabs_that_only_align_or_pad_change_nothing() {
    for text in [
        "0\t1\ta\t\t0.5\n1\t0\n",
        "0\t1\ta\ta\t0.5\n1\t0\t\t\t\n",
        "0\t1\ta a\t0.5\n1\n",
        "0\t1\ta\ta 0.5\n1\n",
    ] {
        check(text, &ReadOptions::default(), &["a"], ("a", 0.5), "");
    }
}

#[test]
fn of_two_plausible_readings_openfst_wins_and_the_note_names_the_other() {
    let (plain, digits) = (ReadOptions::default(), "0\t1\t1\t1\t1\n1\t2\t0\t0\t0\n2\t0\n");
    check(digits, &plain, &["1"], ("1", 1.0), "--epsilon @0@");
    check(
        digits,
        &ReadOptions { epsilons: vec!["@0@".into()], ..plain.clone() },
        &["0", "1"],
        ("10", 1.0),
        "",
    );
    let late = "1\t2\to\to\t0.0\n0\t1\tg\tg\t0.5\n2\t0.0\n";
    check(late, &plain, &["g", "o"], ("o", 0.0), "--initial-state 0");
    check(late, &ReadOptions { initial_state: Some(0), ..plain }, &["g", "o"], ("go", 0.5), "");
    let (numbers, table) = ("0 1 2 2 0.5\n1 2 1 1\n2\n", with_table("<eps> 0\na 1\nb 2\n1 3\n2 4\n"));
    check(numbers, &table, &["1", "2"], ("21", 0.5), "--labels numbers");
    check(numbers, &ReadOptions { labels: Some(LabelKind::Numbers), ..table }, &["a", "b"], ("ba", 0.5), "");
}

#[test]
fn the_layout_is_the_one_named_or_the_one_that_the_file_shows() {
    let (plain, outputs) = (ReadOptions::default(), "0 1 one 1\n0 1 half 0.5\n1\n");
    check("0\t1\t97\t97\n1\t2\t98\t98\n2\t2\n", &plain, &["97", "98"], ("97 98", 2.0), "");
    check("0\t1\t3\t0.25\n1\n", &plain, &["3"], ("3", 0.25), "--format treba");
    check(outputs, &plain, &["half", "one"], ("half", 0.5), "");
    check(outputs, &in_format(Format::Openfst), &["half", "one"], ("half", 0.5), "--side");
    let named = ReadOptions { side: Some(Side::Output), ..in_format(Format::Openfst) };
    check(outputs, &named, &["1", "0.5"], ("0.5", 0.0), "");
    check(outputs, &side(Side::Input), &["half", "one"], ("half", 0.0), "--format openfst-acceptor");
    check("0 1 2 3\n1", &side(Side::Output), &["3"], ("3", 0.0), "");
}

#[test]
fn heavy_costs_are_exact_and_the_largest_float_is_infinity() {
    let input = read_with("0 1 a a 65536\n0 1 b b 3.4e38\n1", &ReadOptions::default()).unwrap();
    // exp(-65536) is 1.19361…e-28462.
    let scaled = input.source.weight("a").unwrap() * rational("1e28462");
    assert!(rational("1.193") < scaled && scaled < rational("1.194"));
    assert_eq!(input.source.weight("b").unwrap(), rational("0"));
    assert!(input.notes[0].contains("Infinity"));
}

#[test]
fn long_epsilon_chains_and_rings_are_kept_and_summed() {
    let chain: String = (0..3000).map(|state| format!("{state} {} <eps> 0.01\n", state + 1)).collect();
    let near = |text: String, expected: f64| {
        let automaton = read_with(text, &ReadOptions::default()).unwrap().source;
        let weight = crate::number::Wide::of_rational(&automaton.weight("a").unwrap()).to_f64();
        assert!(automaton.has_epsilon_arcs() && (weight / expected - 1.0).abs() < 1e-10, "{weight}");
    };
    near(format!("{chain}3000 3001 a\n3001"), (-30f64).exp());
    let short: String = chain.lines().take(200).flat_map(|line| [line, "\n"]).collect();
    near(format!("{short}200 0 <eps> 0\n100 201 a\n201"), (-1f64).exp() / (1.0 - (-2f64).exp()));
    check("0 1 a a 0.5\n1\n2 2 <eps> <eps> 0\n", &ReadOptions::default(), &["a"], ("a", 0.5), "");
}

#[test]
fn sums_of_paths_are_told_from_single_paths() {
    let text = "0 1 a\n0 2 a\n0 1 b\n0 1 c\n0 1 c\n0 3 d\n3 3 <eps> 1\n0 4 e\n4 1 <eps>\n1\n2\n3\n";
    let input = read_with(text, &ReadOptions::default()).unwrap();
    let several =
        |word| input.paths.as_ref().unwrap().has_several_paths(&input.source.alphabet().parse(word).unwrap());
    assert_eq!(["a", "b", "c", "d", "e", "aa"].map(several), [true, false, true, true, false, false]);
}

#[test]
fn symbols_that_are_digits_come_back_with_and_without_their_table() {
    for names in [["2", "1"], ["1", "0"], ["ε", "01"]] {
        let [first, second] = names;
        let original: Automaton = format!(
            r#"{{"initial": [0.5, 0.5, 0], "final": [0, 0, 1], "alphabet": ["{first}", "{second}"],
            "transitions": [[0, "{first}", 1, 0.5], [1, "{second}", 2, 0.25]]}}"#
        )
        .parse()
        .unwrap();
        let written = write(&original, OutputFormat::Openfst).unwrap();
        let table = written.symbol_table.clone().unwrap();
        // fstcompile looks every label up by name.
        let text = written.text();
        let mut labels = text.lines().filter_map(|line| line.split('\t').nth(2));
        assert!(labels.all(|label| SymbolTable::parse(&table).unwrap().by_name(label).is_some()));
        for options in [with_table(&table), ReadOptions::default()] {
            assert_near(&read_with(written.text(), &options).unwrap().source, &names.join(" "), 0.0625);
        }
    }
    // Stored files may spell the alphabet 0, 1 as the numbers 1, 2, and must keep opening.
    check(
        "0\t1\t1\t1\t0.5\n1\t2\t2\t2\t0.0\n2\t0.0\n",
        &with_table("<eps>\t0\n0\t1\n1\t2\n"),
        &["0", "1"],
        ("01", 0.5),
        "",
    );
}

#[test]
fn treba_keeps_the_last_of_repeated_arcs_and_its_logarithms_are_refused() {
    let treba = in_format(Format::Treba);
    assert_eq!(
        read_with("0 1 0 0.25\n0 1 0 0.5\n1 1.0", &treba).unwrap().source.weight("0").unwrap(),
        rational("0.5")
    );
    for (text, name) in [("0 1 0 -2\n0 0 1 -0.415\n1 0", "=log2"), ("0 1 0 1\n0 0 1 1\n1 0", "=nlog2")] {
        assert!(read_with(text, &treba).unwrap_err().to_string().contains(name));
    }
}
