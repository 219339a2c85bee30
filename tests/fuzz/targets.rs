//! One fuzz target for each parser that we wrote. The library includes this file as a module, since the parsers are
//! private. A target may refuse its input, but must not panic, hang or allocate without bound.

use std::io::{Cursor, Write};
use std::sync::Arc;

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::automaton::{Alphabet, Automaton, Symbol};
use crate::blackbox::{cache, protocol};
use crate::format::{Dialect, Format, Input, ReadOptions, Side, SymbolTable};
use crate::problem::{Lengths, Problem, Question};
use crate::program::report::{Merge, Part, to_json};

/// Runs a parser, and says whether it accepted the bytes.
pub type Target = fn(&[u8]) -> bool;

/// Each has a folder of the same name in `seeds`.
pub const TARGETS: [(&str, Target); 9] = [
    ("npy", npy),
    ("npz", |bytes| automaton_as(bytes, Some(Format::Npz))),
    ("matrix", |bytes| automaton_as(bytes, Some(Format::Matrix))),
    ("att", att),
    ("detected", |bytes| automaton_as(bytes, None)),
    ("cache", cached_answers),
    ("protocol", exchange),
    ("results", results),
    ("pattern", pattern),
];

/// Parts the inputs of a target that takes several.
const SEPARATOR: &[u8] = b"\n=====\n";
/// Up to this many states and symbols, an automaton that was read is also written and read again.
const ROUND_TRIP_SIZE: usize = 8;

fn parts(bytes: &[u8]) -> Vec<&[u8]> {
    let (mut parts, mut rest) = (Vec::new(), bytes);
    while let Some(end) = rest.windows(SEPARATOR.len()).position(|window| window == SEPARATOR) {
        parts.push(&rest[..end]);
        rest = &rest[end + SEPARATOR.len()..];
    }
    parts.push(rest);
    parts
}

fn automaton_as(bytes: &[u8], format: Option<Format>) -> bool {
    automaton(bytes, &ReadOptions { format, ..ReadOptions::default() })
}

fn automaton(bytes: &[u8], options: &ReadOptions) -> bool {
    let input = Input::from_bytes("input", bytes.into(), options);
    input.inspect(|input| check_round_trip(&input.source)).map_err(|error| error.to_string()).is_ok()
}

fn check_round_trip(automaton: &Automaton) {
    if automaton.states().max(automaton.symbols().len()) > ROUND_TRIP_SIZE || automaton.has_epsilon_arcs() {
        return;
    }
    // A weight within the limits may still be too long to be read back once it is written as a decimal.
    if let Some(copy) = automaton.to_json().ok().and_then(|json| json.parse::<Automaton>().ok()) {
        assert_eq!(copy, *automaton);
    }
}

/// Pairs of a name and an array. They are packed here, since an archive's checksums would stop nearly every mutation.
fn npy(bytes: &[u8]) -> bool {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for [name, array] in parts(bytes).as_chunks().0 {
        if archive.start_file(String::from_utf8_lossy(name), stored).is_err() {
            return false;
        }
        archive.write_all(array).expect("memory takes any bytes");
    }
    archive.finish().is_ok_and(|packed| automaton_as(packed.get_ref(), Some(Format::Npz)))
}

/// The arcs, then perhaps a symbol table, and then perhaps three bytes that choose options.
fn att(bytes: &[u8]) -> bool {
    let parts = parts(bytes);
    let table = parts.get(1).and_then(|table| SymbolTable::parse(&String::from_utf8_lossy(table)).ok());
    let choice =
        |index: usize| usize::from(parts.get(2).and_then(|choices| choices.get(index)).unwrap_or(&7) % 8);
    let options = ReadOptions {
        symbols: table,
        format: [Format::Openfst, Format::OpenfstAcceptor, Format::Treba].get(choice(0)).copied(),
        side: [Side::Input, Side::Output].get(choice(1)).copied(),
        dialect: [Dialect::Openfst, Dialect::Hfst, Dialect::K2, Dialect::Kaldi].get(choice(2)).copied(),
        ..ReadOptions::default()
    };
    automaton(parts[0], &options)
}

fn two_letters() -> Alphabet {
    Alphabet::new(vec!["a".into(), "é".into()]).expect("the names differ")
}

fn cached_answers(bytes: &[u8]) -> bool {
    let read = cache::read(&mut Cursor::new(bytes), &["model".into()], &two_letters(), 1 << 20, &|| false);
    read.inspect(|(_, end)| assert!(*end <= bytes.len() as u64)).is_ok()
}

/// A greeting, a request and an answer, a line each.
fn exchange(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let mut lines = text.lines();
    let [greeting, request, answer] = [(); 3].map(|()| lines.next().unwrap_or_default());
    let Ok(greeting) = protocol::Greeting::read(greeting) else { return false };
    let Ok(words) = protocol::read_words(request, &greeting.alphabet) else { return false };
    assert_eq!(protocol::read_words(&greeting.write_words(&words), &greeting.alphabet).as_ref(), Ok(&words));
    let is_read = protocol::read_answers(answer, &words, &greeting.alphabet).is_ok();
    assert_eq!(is_read, protocol::count_of_numbers(answer) == Some(words.len()));
    is_read
}

/// The documents of shards, which are merged and then written in every form.
fn results(bytes: &[u8]) -> bool {
    let read = |part: &[u8]| Part::read("shard".into(), &String::from_utf8_lossy(part));
    let Ok(merge) = parts(bytes).into_iter().map(read).collect::<Result<_, _>>().and_then(Merge::new) else {
        return false;
    };
    assert!(!merge.text().contains('\x1b'), "the table could steer the terminal");
    serde_json::from_str::<serde_json::Value>(&to_json(&merge.document())).expect("the merge is JSON");
    merge.notes().for_each(drop);
    merge.sheet();
    true
}

/// An expression over two letters, whose automaton must agree with the words that the problem lists.
fn pattern(bytes: &[u8]) -> bool {
    let model: Automaton =
        "q0: [1]\nfinal: [1]\ndelta[a] [[1]]\ndelta[é] [[1]]".parse().expect("it is well formed");
    let question = Question {
        lengths: Lengths { min: 1, max: 3 }.into(),
        matching: Some(String::from_utf8_lossy(bytes).into()),
        ..Question::default()
    };
    let Ok(problem) = Problem::new(Arc::new(model).into(), None, question, usize::MAX) else { return false };
    let words: Vec<Vec<Symbol>> = problem.language.first_words(20);
    assert!(!words.is_empty() && words.iter().all(|word| problem.admits(word)));
    true
}

/// An input that once broke a parser is kept as a seed whose name starts with `refused`, or else is accepted now.
#[test]
fn every_seed_is_accepted_or_refused_as_its_name_says() {
    for (name, target) in TARGETS {
        let folder = format!("{}/tests/fuzz/seeds/{name}", env!("CARGO_MANIFEST_DIR"));
        for seed in std::fs::read_dir(folder).unwrap().map(Result::unwrap) {
            let is_good = !seed.file_name().to_string_lossy().starts_with("refused");
            assert_eq!(target(&std::fs::read(seed.path()).unwrap()), is_good, "{:?}", seed.path());
        }
    }
}
