//! What `docs/cli.md` promises of a result, checked field by field.

use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive};
use serde_json::{Value, json};

use super::model::{Kind, Word};
use super::question::{Goal, Question, Scored, as_typed};
use super::{REFUSED, Reply};
use crate::near_copies::has_no_near_copies;

/// A field that is added to the document must get a check here, and then be listed.
const KNOWN_FIELDS: &str = "format version status bound bound_by proved_ranks answer pump proved_length shortest \
    shards witnesses lengths ties_at_cut cut_short queries words_evaluated generations seconds seed stop_reason \
    problem inputs read_options search parameters changes operators starts history program";

/// A question, its result, and the truth.
struct Case<'a> {
    question: &'a Question,
    document: &'a Value,
    /// With `-k any`, only the short words.
    truth: Vec<Scored>,
    listed: Vec<Scored>,
}

pub fn claims_nothing_about_the_whole(Reply { document, status, .. }: &Reply) -> bool {
    let has_no_proof = document["bound"].is_null() && document["proved_ranks"] == 0;
    document["status"] == "best-found" && has_no_proof && document["answer"] != "unreachable" && *status != 1
}

pub fn reply(question: &Question, reply: &Reply) {
    let truth = question.ranked_words();
    if reply.status == REFUSED {
        assert!(reply.messages.contains("error: ") && may_be_refused(question, &truth), "it was refused");
        return;
    }
    let document = &reply.document;
    let witnesses = document["witnesses"].as_array().unwrap();
    let listed = witnesses.iter().map(|listed| witness(question, listed)).collect();
    let case = Case { question, document, truth, listed };
    case.check_order();
    case.check_bound();
    case.check_proved_ranks();
    case.check_answer(reply.status);
    case.check_shortest();
    case.check_distinct();
    case.check_each_length();
    case.check_any_length();
    case.check_completeness();
    case.check_record();
}

/// The combinations that the manual rules out, and questions with too few words.
fn may_be_refused(question: &Question, truth: &[Scored]) -> bool {
    let spans_lengths = question.is_unlimited() || question.shortest || question.each_length;
    let has_no_best =
        question.is_unlimited() || question.shortest || matches!(question.goal, Some(Goal::Equals(_)));
    let is_train = question.has(Kind::Train);
    let searchable = truth.iter().filter(|row| is_train || row.word.len() > question.prefix.len()).count();
    searchable == 0
        || question
            .shards
            .is_some_and(|count| searchable < 2 * count || spans_lengths || question.max_length.is_none())
        || (question.has(Kind::Command) && (question.is_unlimited() || question.each_length))
        || (!question.has(Kind::Command) && spans_lengths && !question.has_prover())
        || (question.distinct
            && (question.shortest || question.shards.is_some() || question.method == "exhaustive"))
        || (question.each_length && has_no_best)
        || (question.shortest && question.goal.is_none())
}

/// Reads `p/q`, or a decimal with or without an exponent.
fn number(value: &Value) -> BigRational {
    let text = value.as_str().unwrap();
    let (digits, exponent) = text.split_once('e').unwrap_or((text, "0"));
    let places = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let scale = BigRational::from_integer(10.into()).pow(exponent.parse::<i32>().unwrap() - places);
    digits.replace('.', "").parse::<BigRational>().unwrap() * scale
}

fn word_of(question: &Question, names: &Value) -> Word {
    let symbol = |name: &Value| question.alphabet.iter().position(|own| name == own).unwrap();
    names.as_array().unwrap().iter().map(symbol).collect()
}

fn check_amount(amount: &Value, weight: &BigRational) {
    assert_eq!(amount["exact"], weight.to_string());
    assert!(amount["weight"].is_null() || amount["weight"].as_f64() == weight.to_f64());
}

/// Checks all that is said of one word.
fn witness(question: &Question, witness: &Value) -> Scored {
    let word = word_of(question, &witness["symbols"]);
    let weight = question.reported_weight(&word);
    assert!(question.admits(&word), "{word:?} is not a word of the question");
    assert_eq!([&witness["word"], &witness["length"]], [&json!(question.spell(&word)), &json!(word.len())]);
    check_amount(witness, &weight);
    assert_eq!(witness["has_path"], question.models().any(|model| model.has_path(&word)));
    match question.absolute && question.against.is_none() {
        true => check_amount(&witness["signed"], &question.model.weigh(&word)),
        false => assert!(witness["signed"].is_null()),
    }
    if let Some(other) = &question.against {
        let (own, others) = (question.model.weigh(&word), other.weigh(&word));
        check_amount(&witness["model"], &own);
        check_amount(&witness["against"], &others);
        assert_eq!(witness["higher"], ["against", "neither", "model"][(own.cmp(&others) as i8 + 1) as usize]);
    } else if let Some(near) = weight.to_f64().filter(|near| near.is_normal() && question.has(Kind::Epsilon))
    {
        assert!((witness["cost"].as_f64().unwrap() + near.ln()).abs() < 1e-9);
    }
    let finders: &[&str] = match question.method {
        "auto" => &["ga", "beam", "proof", "exhaustive"],
        _ => &[question.method, "proof", "exhaustive"],
    };
    assert!(finders.contains(&witness["found_by"].as_str().unwrap()));
    Scored { score: question.score_of(&weight), word }
}

/// Whether `score` falls short of `true_score` by no more than the default tolerance.
fn is_level(score: &BigRational, true_score: &BigRational) -> bool {
    (true_score - score) * BigRational::from_integer(1_000_000_000.into()) <= score.abs()
}

impl Case<'_> {
    fn proved_ranks(&self) -> usize {
        self.document["proved_ranks"].as_u64().unwrap() as usize
    }

    fn reaches_goal(&self, row: &Scored) -> bool {
        self.question.goal_score().is_some_and(|goal| row.score >= goal)
    }

    fn unlisted(&self) -> impl Iterator<Item = &Scored> {
        self.truth.iter().filter(|row| self.listed.iter().all(|listed| listed.word != row.word))
    }

    fn check_order(&self) {
        let key = |row: &Scored| (-&row.score, row.word.len(), row.word.clone());
        assert!((1..=self.question.top).contains(&self.listed.len()));
        assert!(self.listed.windows(2).all(|pair| key(&pair[0]) < key(&pair[1])), "the order is wrong");
    }

    fn check_bound(&self) {
        let Some(bound) = Some(&self.document["bound"]).filter(|bound| !bound.is_null()).map(number) else {
            return assert!(self.document["status"] != "optimal", "an optimum has a bound");
        };
        if let Some(Goal::Equals(value)) = &self.question.goal {
            return assert!(self.reaches_goal(&self.listed[0]) && is_level(&value.abs(), &bound.abs()));
        }
        let ceiling = self.question.score_of(&bound);
        assert!(
            self.truth.iter().chain(&self.listed).all(|row| row.score <= ceiling),
            "a word beats the bound"
        );
        assert!(self.document["bound_by"].is_string() || self.truth.len() == 1, "no technique is named");
        assert!(self.proved_ranks() == 0 || is_level(&self.listed[0].score, &ceiling));
    }

    fn check_proved_ranks(&self) {
        let status = &self.document["status"];
        assert_eq!(status == "optimal", self.proved_ranks() > 0);
        assert_eq!(status == "unbounded", !self.document["pump"].is_null());
        for row in &self.listed[..self.proved_ranks()] {
            assert!(
                self.unlisted().all(|other| is_level(&row.score, &other.score)),
                "a proved rank is wrong"
            );
        }
        let last = &self.listed[self.listed.len() - 1];
        let has_tie = self.unlisted().any(|row| row.score == last.score);
        match self.document["ties_at_cut"].as_str() {
            Some("known") => assert!(has_tie || self.question.is_unlimited(), "no word ties"),
            Some(other) => assert_eq!(other, "possible"),
            None => assert!(
                !has_tie
                    || self.proved_ranks() < self.question.top
                    || self.question.goal.is_some()
                    || self.question.distinct,
                "a tie is hidden"
            ),
        }
    }

    fn check_answer(&self, status: i32) {
        let answer = self.document["answer"].as_str();
        assert_eq!(answer.is_some(), self.question.goal.is_some());
        assert_eq!(answer == Some("reached"), self.reaches_goal(&self.listed[0]));
        if answer == Some("unreachable") {
            assert!(!self.truth.iter().any(|row| self.reaches_goal(row)), "a word reaches the goal");
        }
        let expected = match answer {
            Some("unreachable") => 1,
            Some("undecided") => 3,
            _ => 0,
        };
        assert_eq!(status, expected);
    }

    fn check_shortest(&self) {
        assert_eq!(self.document["shortest"].is_boolean(), self.question.shortest);
        if self.document["shortest"] == true {
            let is_shorter = |row: &&Scored| row.word.len() < self.listed[0].word.len();
            assert!(self.reaches_goal(&self.listed[0]));
            assert!(
                !self.truth.iter().filter(is_shorter).any(|row| self.reaches_goal(row)),
                "a shorter word will do"
            );
        }
    }

    fn check_distinct(&self) {
        let question = self.question;
        assert_eq!(self.document["search"]["distinct"], question.distinct);
        if question.distinct {
            assert!(self.proved_ranks() <= 1, "only the first rank can be proved");
            let words: Vec<_> = self.listed.iter().map(|row| &row.word[question.prefix.len()..]).collect();
            assert!(has_no_near_copies(&words, question.alphabet.len()));
        }
    }

    fn check_each_length(&self) {
        assert_eq!(self.document["lengths"].is_array(), self.question.each_length);
        let Some(table) = self.document["lengths"].as_array() else { return };
        let best_of = |length| self.truth.iter().find(|row| row.word.len() == length);
        let expected: Vec<_> =
            (0..=self.truth.iter().map(|row| row.word.len()).max().unwrap()).filter_map(best_of).collect();
        assert_eq!(table.len(), expected.len());
        for (row, best) in table.iter().zip(expected) {
            let found = witness(self.question, row);
            assert!(row["status"] == "optimal" && found.word.len() == best.word.len());
            assert!(is_level(&found.score, &best.score), "a length has a better word");
        }
    }

    fn check_any_length(&self) {
        let (question, pump) = (self.question, &self.document["pump"]);
        if let Some(length) = self.document["proved_length"].as_u64() {
            for row in
                self.truth.iter().filter(|row| row.word.len() - question.prefix.len() <= length as usize)
            {
                let falls_short = match question.goal {
                    Some(_) => !self.reaches_goal(row),
                    None => is_level(&self.listed[0].score, &row.score),
                };
                assert!(falls_short, "{:?} lies within the proved length", row.word);
            }
        }
        if !pump.is_null() {
            let [prefix, cycle, suffix] =
                ["prefix", "cycle", "suffix"].map(|part| word_of(question, &pump[part]));
            let [shorter, longer] =
                [24, 96].map(|turns| [&prefix[..], &cycle.repeat(turns), &suffix].concat());
            let score = |word: &Word| question.score_of(&question.reported_weight(word));
            assert!(question.is_unlimited() && question.admits(&shorter) && question.admits(&longer));
            assert!(score(&longer) > score(&shorter), "the pump does not grow");
        }
    }

    /// Problems this small must be solved, which also keeps the checks above from being idle.
    fn check_completeness(&self) {
        let (question, document) = (self.question, self.document);
        if !question.has_prover() || question.is_unlimited() {
            return;
        }
        assert_eq!(document["cut_short"], false);
        if question.goal.is_some() {
            assert!(document["answer"] != "undecided");
            assert!(!question.shortest || document["shortest"] == (document["answer"] == "reached"));
            return assert_eq!(
                document["stop_reason"],
                if document["answer"] == "reached" { "reached" } else { "proved" }
            );
        }
        let provable = if question.distinct { 1 } else { question.top.min(self.truth.len()) };
        assert_eq!((self.proved_ranks(), &document["stop_reason"]), (provable, &json!("proved")));
        if question.distinct {
            return;
        }
        let is_true_order = self.listed.iter().zip(&self.truth).all(|(listed, row)| listed.word == row.word);
        assert!(is_true_order || document["ties_at_cut"] == "possible", "ties are in the wrong order");
    }

    /// The fields that repeat the question, and tell the effort.
    fn check_record(&self) {
        let (question, document) = (self.question, self.document);
        let unknown = document
            .as_object()
            .unwrap()
            .keys()
            .find(|name| !KNOWN_FIELDS.split(' ').any(|known| known == *name));
        assert_eq!(unknown, None);
        let problem = &document["problem"];
        let (min_length, max_length) = match question.has(Kind::Train) {
            true => (
                self.truth[0].word.len() - question.prefix.len(),
                Some(self.truth[0].word.len() - question.prefix.len()),
            ),
            false => (question.min_length, question.max_length),
        };
        let expected = json!({
            "min_length": min_length,
            "max_length": max_length,
            "matching": question.matching.as_ref().map(as_typed),
            "not_matching": question.not_matching.as_ref().map(as_typed),
            "minimize": question.minimize && !matches!(question.goal, Some(Goal::Equals(_))),
            "absolute": (question.absolute && question.against.is_none()).then_some(true),
            "prefix": question.spell(&question.prefix),
        });
        expected
            .as_object()
            .unwrap()
            .iter()
            .for_each(|(name, value)| assert_eq!(&problem[name], value, "{name}"));
        let stated = |name: &str| problem[name].is_string().then(|| number(&problem[name]));
        assert!(
            stated("threshold").map(Goal::Threshold).or(stated("equals").map(Goal::Equals)) == question.goal
        );
        // A pattern or the whole element of a train may leave only the prefix, and no search is then run.
        let method = if self.truth.iter().all(|scored| scored.word.len() == question.prefix.len()) {
            "exhaustive"
        } else {
            question.method
        };
        assert_eq!(
            [&document["search"]["method"], &document["search"]["top"]],
            [&json!(method), &json!(question.top)]
        );
        assert_eq!(document["inputs"].as_array().unwrap().len(), question.models().count());
        assert_eq!(document["queries"].is_u64(), question.has(Kind::Command));
        assert_eq!(document["shards"]["count"], json!(question.shards));
        assert_eq!(
            [&document["format"], &document["version"], &document["changes"]],
            [&json!("wfamax-result"), &json!(1), &json!([])]
        );
    }
}
