//! Compares the evaluators with exact weights, and checks the rounding guarantees of the number types.

use std::sync::Arc;

use num_traits::Signed;
use proptest::prelude::*;

use super::*;
use crate::automaton::{Automaton, Symbol, Word};
use crate::generate::{Kind, random_automaton};
use crate::number::{Interval, Packed, Wide};
use crate::testing::{Family, Oracle, any_automaton, any_word, rational, seeded};

fn weigh(evaluator: &Evaluator, word: &[Symbol]) -> Wide {
    let mut batch = Batch::new(1, word.len());
    batch.set(Slot(0), word);
    evaluator.weigh(&mut batch, &[Slot(0)], &mut Scratch::default());
    batch.weights[0].unpack()
}

/// Returns dense evaluators with blocks of 0, 2 and 3 symbols and with automatic blocks, which take turns at the
/// instruction sets, followed by the sparse evaluator.
fn float_evaluators(automaton: &Automaton, max_length: usize) -> Vec<Evaluator> {
    let sparse = Arc::new(SparseModel::new(Arc::new(automaton.clone())));
    let dense = DenseModel::new(&sparse, max_length % 2 * max_length, max_length);
    let blocks = [0, 2, 3]
        .map(|length| Blocks::uniform(&dense, length))
        .into_iter()
        .chain([Blocks::automatic(&dense)]);
    blocks
        .zip(simd::available().into_iter().cycle())
        .map(|(blocks, arch)| Evaluator::Dense(Tables::with_arch(arch, &dense, blocks)))
        .chain([Evaluator::Sparse(PushedModel::new(sparse).into())])
        .collect()
}

/// Asserts that every floating-point evaluator weighs `word` within a relative 10⁻⁷ of `exact`.
fn assert_floats_agree(automaton: &Automaton, word: &[Symbol], exact: Wide) {
    for evaluator in float_evaluators(automaton, word.len().max(1)) {
        let float = weigh(&evaluator, word);
        assert!((float - exact).abs() <= exact.abs() * 1e-7, "{float:?} is not {exact:?}");
    }
}

fn any_wide() -> impl Strategy<Value = Wide> {
    (-4.0..4.0f64, prop_oneof![-3..3i64, -3000..3000i64], 0..8)
        .prop_map(|(value, exponent, zero)| Wide::new(if zero == 0 { 0.0 } else { value }, exponent))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn exact_weights_are_the_textbook_ones_in_lowest_terms(
        automaton in any_automaton(3), word in any_word(3, 6), block in 0..4usize,
    ) {
        let (expected, model) = (Oracle::new(&automaton).weigh(&word), Arc::new(ExactModel::new(automaton.into())));
        prop_assert_eq!(model.weigh(&word).into_raw(), expected.clone().into_raw());
        let (tabled, expected) = (ExactTable::new(model, block).weigh(&word), Wide::of_rational(&expected));
        prop_assert!((tabled - expected).abs() <= expected.abs() * 1e-15);
    }

    #[test]
    fn doubles_agree_with_exact_weights_with_any_tables(family in 0..5usize, seed: u64, word in any_word(3, 14)) {
        let families = [Family::Signed, Family::NonNegative, Family::BadlyScaled, Family::OutOfRange, Family::Epsilon, Family::Lattice];
        let automaton = families[family].automaton(3, seed);
        let exact = ExactModel::new(automaton.clone().into()).weigh(&word);
        assert_floats_agree(&automaton, &word, Wide::of_rational(&exact));
    }

    #[test]
    fn intervals_hold_the_exact_result(a in any_wide(), b in any_wide(), c in any_wide(), d in any_wide()) {
        let (left, right) = (Interval { low: a.min(b), high: a.max(b) }, Interval { low: c.min(d), high: c.max(d) });
        for (x, y) in [(a, c), (a, d), (b, c), (b, d)].map(|(x, y)| (x.to_rational(), y.to_rational())) {
            for (interval, exact) in [(left + right, &x + &y), (left * right, &x * &y)] {
                prop_assert!(!(&exact - interval.low.to_rational()).is_negative());
                prop_assert!(!(interval.high.to_rational() - &exact).is_negative());
            }
        }
    }

    #[test]
    fn packing_keeps_order_and_value(a in any_wide(), b in any_wide()) {
        prop_assert_eq!(Packed::from(a).key().cmp(&Packed::from(b).key()), a.cmp(&b));
        prop_assert_eq!(a < b, (a.to_rational() - b.to_rational()).is_negative());
        prop_assert!((Packed::from(a).unpack() - a).abs() <= a.abs() * 1e-11);
    }
}

#[test]
fn every_kernel_width_agrees_with_exact_weights() {
    let word: Word = [0, 1, 1, 0, 0, 0, 1, 0, 1, 1, 1].map(Symbol).into();
    for states in (1..=37).chain([40, 47, 56, 63, 70, 99]) {
        let automaton = random_automaton(Kind::Dense, states, 2, 1).unwrap();
        let exact = ExactModel::new(automaton.clone().into()).weigh(&word);
        assert_floats_agree(&automaton, &word, Wide::of_rational(&exact));
    }
}

#[test]
fn a_wide_automaton_weighs_each_word_of_a_batch_as_it_would_alone() {
    let automaton = random_automaton(Kind::Dense, CACHED_STATES + 1, 3, 1).unwrap();
    let (evaluator, mut batch) = (float_evaluators(&automaton, 12).swap_remove(0), Batch::new(12, 12));
    let slots: Vec<_> = batch.slots().collect();
    slots.iter().for_each(|&slot| {
        batch.set(slot, &(0..=slot.0).map(|step| Symbol(step * slot.0 % 3)).collect::<Word>())
    });
    evaluator.weigh(&mut batch, &slots, &mut Scratch::default());
    assert!(
        slots.iter().all(|&slot| batch.weights[slot.index()].unpack() == weigh(&evaluator, batch.word(slot)))
    );
}

#[test]
fn long_words_leave_the_range_of_doubles_in_either_direction() {
    let automaton: Automaton =
        "# q0\n[1]\n# final\n[-3]\n# delta[a]\n[[10]]\n# delta[b]\n[[0.1]]".parse().unwrap();
    for (symbol, weight) in [(0, "-3e2000"), (1, "-3e-2000")] {
        assert_floats_agree(&automaton, &[Symbol(symbol); 2000], Wide::of_rational(&rational(weight)));
    }
}

#[test]
fn panels_find_the_largest_product_even_when_all_are_negative() {
    for count in [1, 15, 16, 17, 700] {
        let vectors: Vec<f64> = (0..3 * count).map(|entry| -1.0 - f64::from(entry * 37 % 101)).collect();
        let products = vectors.chunks(3).map(|vector| vector[0] + 2.0 * vector[1] + 4.0 * vector[2]);
        let expected = products.zip(0..).reduce(|best, next| if next.0 > best.0 { next } else { best });
        assert_eq!(Panels::of(&vectors, 3).best(&[1.0, 2.0, 4.0]), expected);
    }
}

#[test]
fn long_words_that_share_their_ends_weigh_what_single_steps_give() {
    for (family, seed) in [(Family::Signed, 3), (Family::Fractions, 5), (Family::Singular, 8)] {
        let model = ExactModel::new(family.automaton(2, seed).into());
        let mut word: Word = (0..1700u32).map(|position| Symbol(position.count_ones() % 2)).collect();
        for position in [0, 1690, 1695, 1600, 3, 9, 850] {
            word[position].0 ^= 1;
            let vector = word.iter().fold(model.start(), |vector, &symbol| model.step(&vector, symbol));
            assert_eq!(model.weigh(&word).into_raw(), model.finish(&vector).into_rational().into_raw());
        }
        word.reverse();
        word.extend([Symbol(0); 99]);
        assert_eq!(model.fraction_unless(&word, &|| true), None);
    }
}

#[test]
fn a_long_prefix_read_in_blocks_has_the_vector_that_single_steps_give() {
    for family in [
        Family::Signed,
        Family::Fractions,
        Family::Sparse,
        Family::Epsilon,
        Family::Lattice,
        Family::FarApart,
    ] {
        let model = ExactModel::new(family.automaton(2, 3).into());
        let prefix: Word = (0..1700u32).map(|position| Symbol(position.count_ones() % 2)).collect();
        let stepped = prefix.iter().fold(model.start(), |vector, &symbol| model.step(&vector, symbol));
        let rationals = |vector: ExactVector| -> Vec<_> {
            let entries = vector.into_iter().filter(|(_, entry)| !entry.is_zero());
            entries.map(|(state, entry)| (state, entry.into_rational().into_raw())).collect()
        };
        assert_eq!(
            rationals(model.vector_after(&prefix, &|| false).unwrap()),
            rationals(stepped),
            "{family:?}"
        );
    }
}

#[test]
fn matrices_are_not_built_for_a_large_lattice_nor_beyond_the_memory() {
    // Every state can skip to every later one, so the matrices are half full once the epsilon arcs are folded in.
    let lattice = |states: usize| {
        let arcs =
            (0..states).map(|state| format!("{state} {0} a a 1\n{state} {0} <eps> <eps> 1\n", state + 1));
        format!("{}{states}", arcs.collect::<String>()).parse::<Automaton>().unwrap()
    };
    assert!(DenseModel::suits(&lattice(1000), 1 << 30));
    assert!(!DenseModel::suits(&lattice(1000), 1 << 26));
    assert!(!DenseModel::suits(&lattice(2000), usize::MAX));
    assert!(DenseModel::suits(&random_automaton(Kind::Dense, 520, 1, 1).unwrap(), 0));
}

#[test]
fn numbers_of_any_size_are_within_four_roundings() {
    for text in ["7e-281", "-1.23456789012345e9999", "3.00000000000000000000001e-9000", "1e-700/3"] {
        let (near, exact) = (Wide::of_number(&text.parse().unwrap()), rational(text));
        assert!(near.down(4).to_rational() < exact && exact < near.up(4).to_rational(), "{text}");
    }
}

#[test]
fn nan_and_infinity_never_pass_for_numbers() {
    for broken in [f64::NAN, -f64::NAN, f64::INFINITY] {
        assert!((Wide::from(broken) * Wide::new(1.0, -1_000_000) + Wide::ONE).is_unbounded());
    }
    assert_eq!(Wide::from(f64::NEG_INFINITY), Wide::LOWEST);
    assert!(!Wide::new(f64::MAX, 1 << 40).is_unbounded());
}

/// A sieve with a fixed bar, which records the row and column of every product above it.
struct Above(f64, Vec<(usize, usize)>);

impl Sieve for Above {
    fn bar(&self) -> f64 {
        self.0
    }

    fn take(&mut self, _: f64, row: usize, column: usize) {
        self.1.push((row, column));
    }
}

#[test]
fn every_instruction_set_gives_all_products_and_screening_misses_none() {
    // The entries are whole numbers, so their products are exact in doubles but too close for singles to tell apart.
    let entries =
        |count: u64| (0..5 * count).map(|index| (10_000_000 + index * index % 23) as f64).collect::<Vec<_>>();
    let (rows, columns) = (entries(17), entries(333));
    let product = |(row, column): (usize, usize)| dot(&rows[5 * row..][..5], &columns[5 * column..][..5]);
    let pairs = || (0..17).flat_map(|row| (0..333).map(move |column| (row, column)));
    let bar = pairs().map(product).fold(0.0, f64::max) - 1.0;
    for arch in simd::available() {
        let mut above = Above(bar, Vec::new());
        Screened::new(&columns, 5, Panels::with_arch(arch, 5)).sift(&rows, 0..333, &mut above);
        above.1.sort_unstable();
        assert_eq!(above.1, pairs().filter(|pair| product(*pair) > bar).collect::<Vec<_>>());

        let mut panels = Panels::with_arch(arch, 5);
        columns.chunks(5).for_each(|column| panels.push(column));
        let mut all = vec![0.0; 17 * panels.padded_len()];
        panels.products(&rows.chunks(5).collect::<Vec<_>>(), &mut all);
        assert!(
            pairs().all(|(row, column)| all[row * panels.padded_len() + column] == product((row, column)))
        );
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_half_a_symbol_and_the_other_half_weigh_as_the_whole_word(
        family in proptest::sample::select(&[Family::Signed, Family::Sparse, Family::Epsilon, Family::Train][..]),
        seed: u64, before in any_word(3, 3), after in any_word(3, 3),
    ) {
        let automaton = Arc::new(family.automaton(3, seed));
        let (oracle, sparse) = (Oracle::new(&automaton), SparseModel::new(automaton));
        let steppers: [&dyn Stepper; 2] = [&DenseModel::new(&sparse, 1, 7), &PushedModel::new(sparse.into())];
        for (stepper, direction) in steppers.into_iter().flat_map(|stepper| Direction::BOTH.map(|direction| (stepper, direction))) {
            let read = |direction, symbols: &mut dyn Iterator<Item = &Symbol>| {
                symbols.fold(stepper.start(direction), |half, &symbol| stepper.step(direction, &half, symbol))
            };
            let halves = [read(Direction::Forward, &mut before.iter()), read(Direction::Backward, &mut after.iter().rev())];
            let ((images, scale), other) = (stepper.images(direction, &halves[direction as usize]), &halves[direction.opposite() as usize]);
            for symbol in (0..3).map(Symbol) {
                let terms = images.iter().filter(|image| image.symbol == symbol).map(|image| image.value * other.entries[image.state.index()]);
                let (unit, size) = (scale * other.scale, terms.clone().map(f64::abs).sum::<f64>());
                let exact = Wide::of_rational(&oracle.weigh(&[&before[..], &[symbol], &after].concat()));
                prop_assert!((unit * terms.sum::<f64>() - exact).abs() <= unit * (1e-9 * size));
            }
        }
    }
}

#[test]
fn an_entry_too_small_for_pushed_doubles_still_counts_once_it_matters() {
    // Along `a`, the second state falls behind by 10⁻⁵⁰ a symbol, and only it can read `b`.
    let text = "q0: [1 1]\nfinal: [1 1]\ndelta[a] [[1 0] [0 1e-50]]\ndelta[b] [[0 0] [0 1]]";
    let automaton: Automaton = text.parse().unwrap();
    let word = [vec![Symbol(0); 10], vec![Symbol(1)]].concat();
    let exact = Wide::of_rational(&Oracle::new(&automaton).weigh(&word));
    let pushed = PushedModel::new(SparseModel::new(automaton.into()).into());
    assert!((pushed.weigh(&word, &mut Workspace::default()) - exact).abs() < exact * 1e-12);
}
