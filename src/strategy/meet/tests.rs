//! The two geometric claims, each against plain enumeration.

use nalgebra::DMatrix;
use rand::SeedableRng;

use super::prune::prune;
use super::shapes::{self, Enclosing, Geometry};
use crate::budget::UNLIMITED;
use crate::check::meet::{
    Chart, Enclosure, MeetTask, Meeting, Proposal, Prune, Pruning, RegionChain, Sorted,
};
use crate::check::{Claim, ProofState, Unobserved};
use crate::eval::Direction;
use crate::problem::{Halves, Level};
use crate::search::{Random, fraction};
use crate::strategy::EFFORT;
use crate::strategy::tests::{Truth, budget};
use crate::testing::{Family, example, problem};

fn assert_inside(vectors: &DMatrix<f64>, enclosure: &Enclosure) {
    let (frame, states) = (enclosure.frame(), vectors.nrows());
    let constant = DMatrix::from_fn(frame.ncols(), frame.ncols(), |row, column| {
        if row < states { frame[(row, column)] } else { f64::from(column == 0) }
    });
    let coordinates =
        constant.full_piv_lu().solve(&vectors.clone().resize_vertically(frame.ncols(), 1.0)).unwrap();
    for point in coordinates.column_iter() {
        assert!((enclosure.least_scale() - 1e-6..=1.0 + 1e-6).contains(&point[0]), "scale {}", point[0]);
        assert!(point.rows(1, point.len() - 1).norm() <= point[0] * (1.0 + 1e-6));
    }
}

#[test]
fn enclosures_hold_every_vector_however_few_branches_are_examined() {
    let mut cones = 0;
    for (seed, family) in
        (0..60).zip([Family::Contracting, Family::Signed, Family::NonNegative].into_iter().cycle())
    {
        let problem = problem(family.automaton(2, seed), 1 + seed as usize % 5, 11);
        let halves = Halves::new(problem.dense().unwrap(), &problem.language, 1.0);
        for (geometry, branches) in
            [(Geometry::Ellipsoid, 2), (Geometry::Ellipsoid, 40), (Geometry::Cone, 2), (Geometry::Cone, 40)]
        {
            let regions = shapes::regions(
                halves,
                Some(Enclosing { geometry, branches }),
                &ProofState::new(
                    &problem,
                    Claim::about(&problem, 3, 1e-9),
                    &EFFORT,
                    &budget(UNLIMITED),
                    &mut Unobserved,
                ),
            )
            .unwrap();
            cones += usize::from(
                regions.at(Direction::Forward, 11).enclosure.as_ref().unwrap().least_scale() < 1.0,
            );
            for direction in Direction::BOTH {
                let mut levels = Vec::new();
                for region in (0..=11).map(|level| regions.at(direction, level)) {
                    let vectors = halves.candidates(direction, &levels);
                    assert!(vectors.column_iter().all(|vector| vector.abs() <= region.sizes));
                    assert_inside(&vectors, region.enclosure.as_ref().unwrap());
                    levels.push(Level::all(vectors, halves.groups(direction, &levels)));
                }
            }
        }
    }
    assert!(cones > 20);
}

#[test]
fn pairs_that_the_join_passes_over_are_below_its_bar() {
    let random = &mut Random::seed_from_u64(1);
    let mut vectors = DMatrix::from_fn(3, 500, |_, _| 2.0 * fraction(random) - 1.0);
    vectors.column_iter_mut().for_each(|mut vector| vector /= vector.norm());
    let (sorted, mut passed) = (Sorted::new(&(&vectors * 7.0), &(0..500).collect::<Vec<_>>()), 0);
    for (row, bar) in (0..500).zip([6.9, 6.0, -1.0, 8.0].into_iter().cycle()) {
        let near = sorted.near(&vectors.columns(row, 1).into(), bar);
        for position in (0..500).filter(|position| !near.contains(position)) {
            assert!(7.0 * vectors.column(row).dot(&vectors.column(sorted.columns[position])) <= bar);
            passed += 1;
        }
    }
    assert!(passed > 100_000);
}

#[test]
fn a_dropped_vector_is_never_ahead_of_its_links_and_the_floor() {
    let (problem, random) = (problem(example("paths").source, 1, 2), &mut Random::seed_from_u64(1));
    let mut draw = |rows, columns| DMatrix::from_fn(rows, columns, |_, _| 2.0 * fraction(random) - 1.0);
    for (floor, least_scale, tolerance) in
        [(-9.0, 1.0, 0.0), (0.3, 1.0, 0.01), (-0.1, 0.25, 0.0), (0.2, 0.25, 0.05)]
    {
        let (candidates, mut frame) = (draw(4, 600), draw(4, 4));
        frame.columns_mut(1, 3).scale_mut(0.3);
        let enclosure = Enclosure::unverified(frame, least_scale);
        let (mut pruning, mut observer) = (Pruning::new(&candidates, &enclosure, floor), Unobserved);
        let proof = ProofState::new(
            &problem,
            Claim::about(&problem, 3, 1e-9),
            &EFFORT,
            &budget(UNLIMITED),
            &mut observer,
        );
        prune(&mut pruning, tolerance, &proof).unwrap();
        let pruned = pruning.finish();
        assert!(pruned.kept.len() < 150 && pruned.slack <= tolerance);
        for (direction, scale) in draw(3, 400).column_iter().zip([least_scale, 1.0].into_iter().cycle()) {
            let values =
                candidates.tr_mul(&(enclosure.frame() * direction.normalize().insert_row(0, 1.0) * scale));
            let mut covers = vec![floor; values.len()];
            pruned.kept.iter().for_each(|&kept| covers[kept] = values[kept]);
            for link in &pruned.links {
                covers[link.dropped as usize] = covers[link.dropped as usize].max(values[link.kept as usize]);
            }
            assert!(values.iter().zip(covers).all(|(value, cover)| *value <= cover + pruned.slack + 1e-12));
            assert!(pruned.kept.iter().all(|&kept| values[kept] <= pruned.ceiling + 1e-12));
        }
    }
}

#[test]
fn a_chart_with_a_poor_inverse_gives_a_true_enclosure_and_a_malformed_one_gives_none() {
    let problem = problem(example("paths").source, 1, 2);
    let halves = Halves::new(problem.dense().unwrap(), &problem.language, 1.0);
    let states = halves.model.states;
    // The unit ball's axes come first, and its centre takes the constant coordinate.
    let ball =
        DMatrix::from_fn(states + 1, states + 1, |row, column| f64::from((row + 1) % (states + 1) == column));
    let proposal = |frame: DMatrix<f64>| {
        let mut inverse = frame.clone().try_inverse().unwrap();
        inverse.rows_mut(1, states).scale_mut(0.995);
        Proposal { chart: Chart { frame, inverse }, good_radius: 0.0, most_branches: 0, deepest: 1 }
    };
    let mut chain = RegionChain::new(halves, Direction::Forward).unwrap();
    let mut level = chain.next_level();
    assert!(level.try_shape(&proposal(&ball * 2.0)).is_none());
    level.try_shape(&proposal(ball)).unwrap();
    assert_inside(&halves.candidates(Direction::Forward, &[]), level.enclosure().unwrap());
}

#[test]
fn shares_that_make_no_mixture_drop_nothing() {
    let enclosure = Enclosure::unverified(DMatrix::identity(2, 2), 1.0);
    let candidates = DMatrix::from_column_slice(2, 3, &[0.0, 1.0, 0.0, 2.0, 0.0, 3.0]);
    for (shares, kept) in [([1.0, 1.0], 2), ([-1.0, 2.0], 3), ([0.0, 0.0], 3), ([f64::MAX; 2], 3)] {
        let mut pruning = Pruning::new(&candidates, &enclosure, -9.0);
        (0..2).for_each(|index| pruning.keep(index));
        pruning.replace(2, &[1, 2], &shares);
        assert_eq!(pruning.finish().kept.len(), kept, "{shares:?}");
    }
}

#[test]
fn dropped_words_that_find_no_room_in_memory_count_in_the_bound() {
    for seed in 0..40 {
        let problem = problem(Family::Contracting.automaton(2, seed), 8, 8);
        let (claim, mut observer) = (Claim::about(&problem, 10, 1e-9), Unobserved);
        let mut proof = ProofState::new(&problem, claim, &EFFORT, &budget(UNLIMITED), &mut observer);
        let halves = Halves::new(problem.matrices().unwrap(), &problem.language, 1.0);
        let enclosing = Enclosing { geometry: Geometry::Ellipsoid, branches: 40 };
        let regions = shapes::regions(halves, Some(enclosing), &proof).unwrap();
        let task = MeetTask { halves, regions: &regions, piece: 0, relaxes_peak: false };
        let mut meeting = Meeting::new(task, 1e-9, &proof).unwrap();
        let exactly: Prune = &|pruning, proof| prune(pruning, 0.0, proof);
        for direction in Direction::BOTH.repeat(4) {
            meeting.grow(direction, Some(exactly), &mut proof).unwrap();
        }
        proof.budget.memory = 0;
        meeting.finish(&mut proof).unwrap();
        let findings = proof.into_findings();
        assert!(findings.claim.bound().is_some(), "{seed}");
        Truth::of(&problem).confirm(&findings, &seed.to_string());
    }
}
