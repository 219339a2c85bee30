//! What a shard's result tells a merge. The result itself claims nothing about the whole.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Inputs;
use crate::automaton::Symbol;
use crate::blackbox::{Freshness, Reply};
use crate::check::{Claim, Verdict};
use crate::format::hexadecimal;
use crate::number::Wide;
use crate::problem::{Problem, Shard};
use crate::source::Source;

/// The value of `rest` when no other word can matter.
pub const NO_OTHER_WORD: &str = "none";

/// The field `shard` of a result: which words the shard covers, and what it proved about them.
#[derive(Serialize, Deserialize)]
pub struct ShardRecord {
    #[serde(flatten)]
    pub shard: Shard,
    /// The start of the shard's range of words in dictionary order, as symbols after the prefix.
    pub first: Vec<String>,
    /// The exclusive end of that range, or `None` if it runs to the last word.
    pub end: Option<Vec<String>>,
    /// The hash of the automata as they were read, since options can change what a file means.
    pub automata_sha256: String,
    /// An exact score such that no other word of the shard scores above both it and the last of a full list of
    /// witnesses. It may also be `NO_OTHER_WORD`, and is `None` if no bound was proved.
    pub rest: Option<String>,
    /// The commands' answers for the words that every shard asks about. A stored result may lack this field.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub common_answers: Vec<CommonAnswer>,
}

/// A command's answer for a word that every shard asks about. A merge compares these to detect a changed model.
#[derive(Serialize, Deserialize)]
pub struct CommonAnswer {
    /// Whose answer it is, as in the result's `inputs`: `model` or `against`.
    pub role: String,
    /// The symbols of the word, with the prefix.
    pub symbols: Vec<String>,
    /// The answer, as `p/q` or an integer.
    pub exact: String,
}

/// Collects the answers that the commands gave in this run for the words that every shard asks about.
fn common_answers(problem: &Problem) -> Vec<CommonAnswer> {
    let mut records = Vec::new();
    for word in &problem.common_words {
        for (role, source) in
            ["model", "against"].into_iter().zip(problem.sources()).filter(|_| problem.is_answered(word))
        {
            let asked = problem.word_for(source, word);
            let answer =
                source.black_box().and_then(|black_box| black_box.answer(&asked, Freshness::FromThisRun));
            records.extend(answer.as_ref().and_then(Reply::weight).map(|answer| CommonAnswer {
                role: role.into(),
                symbols: problem.alphabet().names_of(&problem.with_prefix(word)),
                exact: answer.to_rational().to_string(),
            }));
        }
    }
    records
}

impl ShardRecord {
    /// Returns `None` if the problem is not a shard.
    pub fn of(claim: &Claim, problem: &Problem, inputs: &Inputs) -> Option<Self> {
        let (shard, range) = problem.question.shard.zip(problem.range.as_ref())?;
        let names = |word: &[Symbol]| problem.alphabet().names_of(word);
        let spell = |rest: Wide| match (-rest).is_unbounded() {
            true => NO_OTHER_WORD.into(),
            false => rest.to_rational().to_string(),
        };
        Some(Self {
            shard,
            first: names(&range.first),
            end: range.end.as_deref().map(names),
            automata_sha256: fingerprint(inputs.all().map(|input| &input.source)),
            rest: claim.bound().map(|bound| spell(bound.score())),
            common_answers: common_answers(problem),
        })
    }
}

/// Hashes the sources as they were read. Stored shards hold this hash, so its input must never change.
pub fn fingerprint<'a>(sources: impl Iterator<Item = &'a Source>) -> String {
    let mut hasher = Sha256::new();
    let mut line = |text: String| hasher.update(text + "\n");
    for source in sources {
        line(serde_json::Value::from(source.alphabet().names()).to_string());
        let Some(automaton) = source.automaton() else {
            // A command is hashed as one state without weights.
            line("0 0".into());
            continue;
        };
        for (initial, last) in automaton.initial().iter().zip(automaton.finals()) {
            line(format!("{initial} {last}"));
        }
        for arc in automaton.transitions() {
            line(format!("{} {} {} {}", arc.source.0, arc.symbol.0, arc.target.0, arc.weight));
        }
        for arc in automaton.epsilon_arcs() {
            line(format!("{} {} {}", arc.source.0, arc.target.0, arc.weight));
        }
    }
    hexadecimal(&hasher.finalize())
}

/// Returns the verdict about all words of the question. What a shard has proved need not hold in the others.
pub fn verdict_on_whole(claim: &Claim) -> Verdict {
    if claim.words().shard.is_some() { claim.verdict().without_proofs() } else { claim.verdict() }
}
