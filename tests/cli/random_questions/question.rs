//! A random combination of the options, its command line, and the words that it is about.

use std::cmp::Reverse;

use num_rational::BigRational;
use num_traits::Signed;
use rand::RngExt;
use rand::seq::IndexedRandom;
use regex::Regex;

use super::Random;
use super::model::{Kind, Model, Word};
use crate::sandbox::{PROGRAM, Sandbox};

/// Each is in the order of its bytes, which is the order that OpenFst text gives it too.
const ALPHABETS: [&[&str]; 5] =
    [&["a"], &["a", "b"], &["ß", "é", "字"], &["café", "cat", "the"], &["x", "ж", "😀"]];
/// `A` and `Z` stand for the first and the last symbol.
const PATTERNS: [&str; 8] =
    ["A.*", ".*Z", r".*\bZ\b.*", "(..)*", ".*A ?A.*", r"\w{2,3}", r"[^Z]*", r"(?i)\p{Latin}.*\B.+"];
const KINDS: [Kind; 5] = [Kind::Signed, Kind::Fractions, Kind::Epsilon, Kind::Train, Kind::Command];
/// With `-k any`, brute force goes this far.
pub const LONGEST_CHECKED: usize = 5;

#[derive(Clone, PartialEq)]
pub enum Goal {
    Threshold(BigRational),
    Equals(BigRational),
}

pub struct Question {
    pub alphabet: &'static [&'static str],
    pub model: Model,
    pub against: Option<Model>,
    pub min_length: usize,
    /// `None` for any length.
    pub max_length: Option<usize>,
    pub minimize: bool,
    pub absolute: bool,
    pub prefix: Word,
    pub matching: Option<Regex>,
    pub not_matching: Option<Regex>,
    pub goal: Option<Goal>,
    pub shortest: bool,
    pub distinct: bool,
    pub each_length: bool,
    pub shards: Option<usize>,
    pub method: &'static str,
    pub top: usize,
}

/// A word with its prefix, and the score that the program should maximise.
pub struct Scored {
    pub word: Word,
    pub score: BigRational,
}

/// The expression without the anchors that make it match whole words.
pub fn as_typed(pattern: &Regex) -> &str {
    &pattern.as_str()["^(?:".len()..pattern.as_str().len() - ")$".len()]
}

impl Question {
    pub fn draw(random: &mut Random) -> Self {
        let (alphabet, cores) = (*ALPHABETS.choose(random).unwrap(), random.random_range(1..=3));
        let model =
            |random: &mut Random| Model::draw(*KINDS.choose(random).unwrap(), alphabet.len(), cores, random);
        let pattern = |random: &mut Random| {
            let text = PATTERNS.choose(random).unwrap().replace('A', alphabet[0]);
            let whole = format!("^(?:{})$", text.replace('Z', alphabet[alphabet.len() - 1]));
            random.random_bool(0.2).then(|| Regex::new(&whole).unwrap())
        };
        let max_length = *[1, 2, 3, 3, 4, 4].choose(random).unwrap();
        let prefix_length = *[0, 0, 0, 0, 1, 2].choose(random).unwrap();
        let mut question = Self {
            alphabet,
            model: model(random),
            against: random.random_bool(0.3).then(|| model(random)),
            min_length: *[0, 1, 1, random.random_range(0..=max_length)].choose(random).unwrap(),
            max_length: random.random_bool(0.88).then_some(max_length),
            minimize: random.random_bool(0.3),
            absolute: random.random_bool(0.2),
            prefix: (0..prefix_length).map(|_| random.random_range(0..alphabet.len())).collect(),
            matching: pattern(random),
            not_matching: pattern(random),
            goal: None,
            shortest: false,
            distinct: false,
            each_length: random.random_bool(0.12),
            shards: random.random_bool(0.15).then(|| random.random_range(1..=3)),
            method: *[
                "auto",
                "auto",
                "auto",
                "auto",
                "auto",
                "auto",
                "exhaustive",
                "exhaustive",
                "ga",
                "random",
            ]
            .choose(random)
            .unwrap(),
            top: *[1, 3, 10].choose(random).unwrap(),
        };
        question.goal = question.draw_goal(random);
        question.shortest = random.random_bool(if question.goal.is_some() { 0.25 } else { 0.01 });
        let clashes = question.shortest || question.shards.is_some() || question.method == "exhaustive";
        question.distinct = random.random_bool(if clashes { 0.02 } else { 0.15 });
        question
    }

    /// The weight of some word, most often the best, or a value that misses it in the thirtieth decimal place.
    fn draw_goal(&self, random: &mut Random) -> Option<Goal> {
        let words = self.ranked_words();
        let word = &[words.first()?, words.choose(random)?].choose(random)?.word;
        let miss = BigRational::new(random.random_range(-1..=1).into(), 10i128.pow(30).into());
        let value = self.reported_weight(word) + miss;
        match random.random_range(0..6) {
            0 | 1 => Some(Goal::Threshold(value)),
            2 => {
                Some(Goal::Equals(if self.against.is_some() || self.absolute { value.abs() } else { value }))
            }
            _ => None,
        }
    }

    pub fn models(&self) -> impl Iterator<Item = &Model> {
        [&self.model].into_iter().chain(&self.against)
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.models().any(|model| model.kind == kind)
    }

    /// A train has one length, so `-k any` changes nothing for it.
    pub fn is_unlimited(&self) -> bool {
        self.max_length.is_none() && !self.has(Kind::Train)
    }

    pub fn has_prover(&self) -> bool {
        matches!(self.method, "auto" | "exhaustive")
    }

    pub fn names(&self, word: &[usize]) -> Vec<&str> {
        word.iter().map(|symbol| self.alphabet[*symbol]).collect()
    }

    pub fn spell(&self, word: &[usize]) -> String {
        let are_letters = self.alphabet.iter().all(|name| name.chars().count() == 1);
        self.names(word).join(if are_letters { "" } else { " " })
    }

    /// Whether a word, with its prefix, is one that the question is about.
    pub fn admits(&self, word: &[usize]) -> bool {
        let matches = |pattern: &Regex| pattern.is_match(&self.spell(word));
        let lengths = self.min_length..=self.max_length.unwrap_or(usize::MAX);
        word.strip_prefix(&self.prefix[..]).is_some_and(|rest| lengths.contains(&rest.len()))
            && self.models().all(|model| model.has_word(word))
            && self.matching.as_ref().is_none_or(matches)
            && !self.not_matching.as_ref().is_some_and(matches)
    }

    pub fn reported_weight(&self, word: &[usize]) -> BigRational {
        let weight = self.model.weigh(word);
        match &self.against {
            Some(other) => (weight - other.weigh(word)).abs(),
            None if self.absolute => weight.abs(),
            None => weight,
        }
    }

    pub fn score_of(&self, weight: &BigRational) -> BigRational {
        match &self.goal {
            Some(Goal::Equals(value)) => -(weight - value).abs(),
            _ if self.minimize => -weight,
            _ => weight.clone(),
        }
    }

    pub fn goal_score(&self) -> Option<BigRational> {
        self.goal.as_ref().map(|(Goal::Threshold(value) | Goal::Equals(value))| self.score_of(value))
    }

    /// All words, best first; ties go to the shorter word and then to alphabet order.
    pub fn ranked_words(&self) -> Vec<Scored> {
        let (mut words, mut layer) = (Vec::new(), vec![self.prefix.clone()]);
        for _ in 0..=self.max_length.unwrap_or(LONGEST_CHECKED) {
            words.extend(layer.iter().filter(|word| self.admits(word)).cloned());
            let longer =
                |word: Word| (0..self.alphabet.len()).map(move |symbol| [&word[..], &[symbol]].concat());
            layer = layer.into_iter().flat_map(longer).collect();
        }
        let scored = |word: Word| Scored { score: self.score_of(&self.reported_weight(&word)), word };
        let mut ranked: Vec<_> = words.into_iter().map(scored).collect();
        ranked.sort_by_cached_key(|scored| Reverse(scored.score.clone()));
        ranked
    }

    /// Writes the files, and returns the command line but for `--shard`.
    pub fn arguments(&self, sandbox: &Sandbox) -> Vec<String> {
        let mut arguments = vec!["solve".to_string()];
        let roles = [("model", "", "--command"), ("other", "--against=", "--against-command")];
        for (model, (name, as_file, as_command)) in self.models().zip(roles) {
            sandbox.write(name, &model.file(self.alphabet));
            arguments.push(match model.kind {
                Kind::Command => format!("{as_command}='{PROGRAM}' serve {name}"),
                _ => format!("{as_file}{name}"),
            });
            // Without a stated format, a table in which no word has a path is refused.
            let flag = if name == "model" { "--format" } else { "--against-format" };
            arguments.extend((model.kind == Kind::Epsilon).then(|| format!("{flag}=openfst")));
        }
        let goal = self.goal.as_ref().map(|goal| match goal {
            Goal::Threshold(value) => format!("--threshold={value}"),
            Goal::Equals(value) => format!("--equals={value}"),
        });
        let options = [
            Some(format!("-k={}", self.max_length.map_or("any".into(), |max| max.to_string()))),
            Some(format!("--min-length={}", self.min_length)),
            self.absolute.then(|| "--absolute".into()),
            self.minimize.then(|| "--minimize".into()),
            (!self.prefix.is_empty()).then(|| format!("--prefix={}", self.spell(&self.prefix))),
            self.matching.as_ref().map(|pattern| format!("--matching={}", as_typed(pattern))),
            self.not_matching.as_ref().map(|pattern| format!("--not-matching={}", as_typed(pattern))),
            goal,
            self.shortest.then(|| "--shortest".into()),
            self.distinct.then(|| "--distinct".into()),
            self.each_length.then(|| "--each-length".into()),
            Some(format!("--method={}", self.method)),
            Some(format!("--top={}", self.top)),
            Some("--population=8".into()),
            Some("--threads=1".into()),
            // A budget of generations limits the prover by work and not by time, so a busy machine gives the same
            // result.
            Some("--generations=3".into()),
        ];
        arguments.extend(options.into_iter().flatten());
        arguments
    }
}
