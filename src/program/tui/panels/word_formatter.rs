//! Fits words into a narrow column. Repeated factors are folded into powers, and differences from the top word are
//! marked. If a word is still too wide, whole runs are replaced by an ellipsis, so no symbol's name is ever cut.

use std::collections::BTreeSet;

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::fold::{Repeat, differences, fold};
use crate::automaton::Symbol;
use crate::problem::Problem;
use crate::program::tui::theme::Look;
use crate::text::printable;

/// A word of more symbols than this is folded even where it fits, since a reader cannot count that many repeats.
const LONGEST_UNFOLDED: usize = 32;
/// A word is unrelated to the top word, and gets no marks, if more than one run in this many differs.
const UNRELATED_DIVISOR: usize = 4;
/// This many differing runs are marked in a word of any length.
const FEW_DIFFERENCES: usize = 2;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const ELLIPSIS: &str = "…";

/// Writes a set of words in one notation, each with the problem's prefix and in at most `width` cells.
pub struct WordFormatter<'a> {
    problem: &'a Problem,
    look: Look,
    width: usize,
    is_folding: bool,
    /// These enclose a repeated factor. Round and then square brackets are used unless they are symbols themselves.
    brackets: [&'static str; 2],
}

impl<'a> WordFormatter<'a> {
    /// Chooses the notation for `words`, which are given without the prefix. If one of them needs folding, all are
    /// folded, so that they can be compared.
    pub fn new<'w>(
        problem: &'a Problem,
        look: Look,
        width: usize,
        words: impl IntoIterator<Item = &'w [Symbol]>,
    ) -> Self {
        let alphabet = problem.alphabet();
        let is_long = |word: &[Symbol]| {
            problem.prefix.len() + word.len() > LONGEST_UNFOLDED
                || alphabet.show(&problem.with_prefix(word)).width() > width
        };
        let is_free = |pair: &[&str; 2]| pair.iter().all(|bracket| alphabet.find(bracket).is_err());
        let brackets = [["(", ")"], ["[", "]"]].into_iter().find(is_free).unwrap_or(["{", "}"]);
        Self { problem, look, width, is_folding: words.into_iter().any(is_long), brackets }
    }

    /// Writes `word` as plain text, with no differences marked.
    pub fn text(&self, word: &[Symbol]) -> String {
        self.line(word, word, word).to_string()
    }

    /// Writes each word, marked where it differs from `leader`. If a word is cut so that it looks like an earlier one,
    /// it is cut again around its difference from that one.
    pub fn lines(&self, words: &[&[Symbol]], leader: &[Symbol]) -> Vec<Line<'static>> {
        let mut lines: Vec<Line> = Vec::new();
        for word in words {
            let mut line = self.line(word, leader, leader);
            for earlier in 0..lines.len() {
                if lines[earlier].to_string() == line.to_string() {
                    line = self.line(word, leader, words[earlier]);
                }
            }
            lines.push(line);
        }
        lines
    }

    /// Writes `word`, marked where it differs from `leader`. If it must be cut, the place where it first differs from
    /// `contrasted` is kept.
    fn line(&self, word: &[Symbol], leader: &[Symbol], contrasted: &[Symbol]) -> Line<'static> {
        let [word, leader, contrasted] =
            [word, leader, contrasted].map(|word| self.problem.with_prefix(word));
        if word.is_empty() {
            return self.problem.alphabet().show(&word).into();
        }
        let [runs, leader, contrasted] =
            [&word, &leader, &contrasted].map(|word| fold(word, |run| self.saving(run)));
        let mut differs = differences(&runs, &leader);
        if differs.iter().filter(|differs| **differs).count()
            > FEW_DIFFERENCES.max(runs.len() / UNRELATED_DIVISOR)
        {
            differs.fill(false);
        }
        let focus = differences(&runs, &contrasted).iter().position(|differs| *differs);
        let mut line = Line::default();
        let mut previous = None;
        for index in self.shown(&runs, focus) {
            line.push_span(self.between(&runs, previous, Some(index)));
            line.push_span(Span::styled(
                self.spell(runs[index]),
                if differs[index] { self.look.differing() } else { Style::new() },
            ));
            previous = Some(index);
        }
        line.push_span(self.between(&runs, previous, None));
        line
    }

    /// Writes one run, with its count as an exponent.
    fn spell(&self, Repeat { factor, count }: Repeat) -> String {
        let text = printable(&self.problem.alphabet().spell(factor));
        let power = match self.look.ascii {
            true => format!("^{count}"),
            false => count.to_string().bytes().map(|digit| SUPERSCRIPTS[usize::from(digit - b'0')]).collect(),
        };
        match factor {
            _ if count == 1 => text,
            [_] => text + &power,
            _ => format!("{}{text}{}{power}", self.brackets[0], self.brackets[1]),
        }
    }

    /// Returns the cells saved by folding `run`. A run cannot be cut, so one wider than half the line counts as saving
    /// 0.
    fn saving(&self, run: Repeat) -> usize {
        if !self.is_folding {
            return 0;
        }
        let (alphabet, folded) = (self.problem.alphabet(), self.spell(run).width());
        let separator = alphabet.separator().len();
        let plain = run.count * (alphabet.show(run.factor).width() + separator) - separator;
        let spaces = 2 * (1 - separator);
        if 2 * folded > self.width { 0 } else { plain.saturating_sub(folded + spaces) }
    }

    /// Returns the text between the shown runs `left` and `right`, where `None` stands for an end of the word. It holds
    /// an ellipsis if runs are left out there.
    fn between(&self, runs: &[Repeat], left: Option<usize>, right: Option<usize>) -> String {
        let is_cut = left.map_or(0, |left| left + 1) != right.unwrap_or(runs.len());
        let space =
            |index: usize| if runs[index].count > 1 { " " } else { self.problem.alphabet().separator() };
        match (left.map(space), right.map(space)) {
            (before, after) if is_cut => [before.unwrap_or(""), ELLIPSIS, after.unwrap_or("")].concat(),
            (Some(before), Some(after)) => before.max(after).into(),
            _ => String::new(),
        }
    }

    /// Returns the indices of the runs that fit. Runs are added in turn on each side of `difference` and from both ends
    /// of the word, and each direction stops at the first run that does not fit.
    fn shown(&self, runs: &[Repeat], difference: Option<usize>) -> BTreeSet<usize> {
        let count = runs.len();
        let focus = difference.unwrap_or(0);
        let mut fronts: Vec<Box<dyn Iterator<Item = usize>>> = vec![
            Box::new(focus..count),
            Box::new((0..focus).rev()),
            Box::new((0..count).rev()),
            Box::new(0..count),
        ];
        fronts.truncate(if difference.is_some() { 4 } else { 3 });
        let whole = (0..count).map(|index| {
            self.spell(runs[index]).width() + self.between(runs, index.checked_sub(1), Some(index)).width()
        });
        if count <= self.width && whole.sum::<usize>() <= self.width {
            return (0..count).collect();
        }
        let mut shown = BTreeSet::new();
        let mut used = ELLIPSIS.width();
        while !fronts.is_empty() {
            fronts.retain_mut(|front| {
                let Some(index) = front.find(|index| !shown.contains(index)) else { return false };
                let (left, right) =
                    (shown.range(..index).next_back().copied(), shown.range(index..).next().copied());
                let gap = |left, right| self.between(runs, left, right).width();
                let needed =
                    used + gap(left, Some(index)) + self.spell(runs[index]).width() + gap(Some(index), right)
                        - gap(left, right);
                if needed <= self.width {
                    shown.insert(index);
                    used = needed;
                }
                needed <= self.width
            });
        }
        shown
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::program::tui::theme::Colours;
    use crate::testing::{any_word, example, problem, seeded};

    /// Formats `word` for the example `name`, with the runs that differ from `leader` in angle brackets.
    fn marked(name: &str, ascii: bool, width: usize, [word, leader]: [&str; 2]) -> String {
        let (problem, look) = (problem(example(name).source, 1, 20), Look { colours: Colours::None, ascii });
        let [word, leader] = [word, leader].map(|word| problem.alphabet().parse(word).unwrap());
        let line = WordFormatter::new(&problem, look, width, [&word[..]]).line(&word, &leader, &leader);
        let mark =
            |span: &Span| if span.style == look.differing() { format!("<{span}>") } else { span.to_string() };
        line.spans.iter().map(mark).collect()
    }

    #[test]
    fn repeats_fold_and_differences_show() {
        let (leader, other) = (format!("bb{}bca", "c".repeat(95)), format!("bb{}dbca", "c".repeat(94)));
        assert_eq!(marked("rugged", false, 20, [&leader, &leader]), "bb c⁹⁵ bca");
        assert_eq!(marked("rugged", true, 20, [&other, &leader]), "bb <c^94> <d>bca");
        assert_eq!(marked("rugged", false, 20, ["abccccca", "abdcccca"]), "ab<c>cccca");
        assert_eq!(marked("rugged", false, 20, ["abcdefabc", "fedcbafed"]), "abcdefabc");
        let drugs = "AM ".to_string() + &"CTT TZP ".repeat(4) + "FEP";
        assert_eq!(marked("antibiotics", false, 24, [&drugs, &drugs]), "AM (CTT TZP)⁴ FEP");
        let nested = "()".repeat(20);
        assert_eq!(marked("parens", false, 24, [&nested, &nested]), "[()]²⁰");
    }

    #[test]
    fn a_cut_keeps_the_difference_and_both_ends() {
        let words =
            ["AM AMP CEC CTX ZOX CXM CRO AMC CAZ CTT SAM", "AM AMP CEC CTX ZOX FEP CRO AMC CAZ CTT SAM"];
        assert_eq!(marked("antibiotics", false, 20, words), "AM … ZOX <CXM> … SAM");
    }

    #[test]
    fn words_that_differ_from_the_leader_alike_are_still_told_apart() {
        let (problem, look) =
            (problem(example("antibiotics").source, 1, 20), Look { colours: Colours::None, ascii: false });
        let word = |first: &str, middle: &str| {
            problem
                .alphabet()
                .parse(&format!("{first} AMP CEC CTX ZOX {middle} CRO AMC CAZ CTT SAM"))
                .unwrap()
        };
        let words = [word("AM", "CXM"), word("FEP", "CXM"), word("FEP", "TZP")];
        let words = words.each_ref().map(Vec::as_slice);
        let lines = WordFormatter::new(&problem, look, 20, words).lines(&words, words[0]);
        assert!(lines[1].to_string().starts_with("FEP") && lines[2].to_string().contains("TZP"), "{lines:?}");
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn a_line_fits_has_whole_symbols_and_unfolds_to_its_word(word in any_word(2, 50), leader in any_word(2, 50), width in 1..150usize) {
            let (problem, look) = (problem(example("antibiotics").source, 1, 20), Look { colours: Colours::None, ascii: true });
            let text = WordFormatter::new(&problem, look, width, [&word[..]]).line(&word, &leader, &leader).to_string();
            prop_assert!(text.width() <= width);
            let (mut unfolded, mut opened) = (Vec::new(), None);
            for piece in text.split(' ').filter(|piece| !["…", "ε"].contains(piece)) {
                let (name, count) = piece.split_once('^').unwrap_or((piece, "1"));
                opened = name.starts_with('(').then_some(unfolded.len()).or(opened);
                unfolded.push(problem.alphabet().find(name.trim_matches(['(', ')'])).unwrap());
                if count != "1" {
                    let factor = unfolded.split_off(opened.take().unwrap_or(unfolded.len() - 1));
                    unfolded.extend(factor.repeat(count.parse().unwrap()));
                }
            }
            prop_assert!(text.contains('…') || unfolded == word);
        }
    }
}
